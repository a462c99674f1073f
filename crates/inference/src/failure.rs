//! The reasons for which a sample can have no result.

use std::fmt;

macro_rules! failures {
    ($($variant:ident, $code:literal, $sentence:literal;)*) => {
        /// Why one sample gave no result. In a simulation a failure is data, to be counted by reason.
        ///
        /// ```
        /// use inference::Failure;
        ///
        /// assert_eq!(Failure::NoVariation.to_string(), "all the values are equal");
        /// assert_eq!(Failure::from_code("no-maximum"), Some(Failure::NoMaximum));
        /// ```
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Failure {
            $(#[doc = concat!("`", $code, "`: ", $sentence, ".")] $variant,)*
        }

        impl Failure {
            /// Every reason, in order.
            pub const ALL: &'static [Failure] = &[$(Failure::$variant,)*];

            /// The short name under which the reason is stored in files. It never changes.
            pub fn code(self) -> &'static str {
                match self {
                    $(Failure::$variant => $code,)*
                }
            }
        }

        impl fmt::Display for Failure {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self {
                    $(Failure::$variant => $sentence,)*
                })
            }
        }
    };
}

failures! {
    OutsideSupport, "outside-support", "a value lies outside the support of the model";
    OnEdge, "on-edge", "a value lies on the edge of the support, or was rounded to it";
    NoVariation, "no-variation", "all the values are equal";
    TooFewObservations, "too-few-observations", "there are too few observations";
    NoMaximum, "no-maximum", "the likelihood has no maximum: it keeps rising towards an edge of the parameters' range";
    NotConverged, "not-converged", "the search did not converge";
    NotIdentified, "not-identified", "the data cannot tell the parameters apart";
    SingularInformation, "singular-information", "the information matrix is singular";
    NoMomentSolution, "no-moment-solution", "no member of the family has the sample's moments";
    NotFinite, "not-finite", "a value is infinite or not a number";
    InvalidParameters, "invalid-parameters", "a parameter is outside its range";
    TooManyRedraws, "too-many-redraws", "too many samples failed and had to be drawn again";
    UndefinedInterval, "undefined-interval", "the interval is undefined for this sample";
    NoExpectation, "no-expectation", "an expectation that the method needs does not exist or cannot be computed";
    NotAvailable, "not-available", "the model does not provide what the method needs";
    UnequalLengths, "unequal-lengths", "values that must be paired differ in length";
    NotMixed, "not-mixed", "the Markov chains did not mix, and the posterior may be improper";
    Interrupted, "interrupted", "the caller stopped the work, so nothing is known of this sample";
    TooManyValues, "too-many-values", "a formula passes its limit of 10 million values in a vector, or 100 million in a list";
    OverLimit, "over-limit", "a function's limit is passed: 5,000 values in the Shapiro–Wilk test, 50,000 in Kendall's tau, 10,000 cells in a table of counts, or 1,000 coefficients in a filter";
    OutOfMemory, "out-of-memory", "there is not enough memory for so many resamples";
}

impl Failure {
    /// The reason with this [`code`](Self::code).
    pub fn from_code(code: &str) -> Option<Failure> {
        Self::ALL.iter().copied().find(|failure| failure.code() == code)
    }
}

impl std::error::Error for Failure {}
