//! The everyday algebra. The identities of the factorisations are among the laws.

mod arithmetic;
mod functions;
mod square;
