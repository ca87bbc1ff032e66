mod agreement;
mod broken;
mod strategies;
