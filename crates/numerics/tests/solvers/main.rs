//! Roots and integrals against closed forms.

mod quadrature;
mod roots;
