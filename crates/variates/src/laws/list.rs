//! Makes, from the list of families, all that must name each of them.

/// Declares `Family`, `dispatch!` and `Prepared`, and exports each family's type.
macro_rules! families {
    ($($module:ident::$name:ident,)+) => {
        $(pub use $module::$name;)+

        /// A built-in family of distributions whose parameters are all numbers.
        ///
        /// The type of the same name gives each one's parameterisation, and [`law`](Self::law) makes a member.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Family {
            $(
                #[doc = concat!("The family of [`", stringify!($name), "`](crate::", stringify!($name), ").")]
                $name,
            )+
        }

        impl Family {
            /// Every family.
            pub const ALL: &'static [Self] = &[$(Self::$name),+];
        }

        /// `dispatch!(family, Law => body)` evaluates `body` with `Law` as the family's type.
        macro_rules! dispatch {
            ($family:expr, $law:ident => $body:expr) => {
                match $family {
                    $(crate::Family::$name => {
                        type $law = crate::$name;
                        $body
                    })+
                }
            };
        }
        pub(crate) use dispatch;

        pub(crate) use prepared::Prepared;

        mod prepared {
            use crate::{Family, family::Parameters, sampling::parts::{Draw, fill_in_blocks}};

            /// A member of any family, with what its sampler has set up.
            #[derive(Clone, Debug)]
            #[allow(clippy::upper_case_acronyms, reason = "the variants are named as the families are")]
            pub(crate) enum Prepared {
                $($name(crate::$name, <crate::$name as Draw>::Setup),)+
            }

            impl Prepared {
                /// For about so many draws, with parameters that the family allows.
                pub fn new(family: Family, parameters: Parameters, draws: usize) -> Self {
                    match family {
                        $(Family::$name => {
                            let law = crate::$name::unchecked(parameters);
                            Self::$name(law, law.set_up(draws))
                        })+
                    }
                }

                pub fn fill(&self, rng: &mut dyn rand_core::Rng, out: &mut [f64]) {
                    match self {
                        $(Self::$name(law, setup) => fill_in_blocks(law, setup, rng, out),)+
                    }
                }
            }
        }
    };
}
pub(super) use families;
