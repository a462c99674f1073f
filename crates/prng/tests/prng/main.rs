//! The generators against other implementations, published values and R.

mod fast;
