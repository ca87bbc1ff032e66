mod broken;
mod strategies;
