//! The operations that need no factorisation: the product, the adjoint and the identity.

mod adjoint;
mod identity;
mod product;
mod three_real_products;
