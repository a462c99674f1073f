//! What a model knows of the shape of its likelihood, whatever the sample.

/// The features that a likelihood has or may have. A search takes each on trust.
///
/// ```
/// use inference::Landscape;
///
/// // A concave log-likelihood needs one climb, which is then a proof.
/// let concave = Landscape::SMOOTH.unimodal(true);
/// assert!(!concave.kinks);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub struct Landscape {
    /// It has at most one local maximum, and is nowhere higher.
    pub unimodal: bool,
    /// It may have kinks or jumps.
    pub kinks: bool,
    /// It may be 0 inside the parameters' ranges, as where the support moves. If not, a value that is not finite
    /// only means that it could not be computed.
    pub walls: bool,
    /// Its peaks may be many and far apart, as in a mixture.
    pub many_peaks: bool,
    /// It is that of normal errors of one spread, and the model can [`linearize`](crate::Model::linearize).
    pub least_squares: bool,
}

impl Landscape {
    /// It has two derivatives everywhere inside the parameters' ranges.
    pub const SMOOTH: Self =
        Landscape { unimodal: false, kinks: false, walls: false, many_peaks: false, least_squares: false };

    /// Nothing is known.
    pub const UNKNOWN: Self = Landscape { kinks: true, walls: true, ..Self::SMOOTH };

    /// Sets [`unimodal`](Self#structfield.unimodal).
    pub fn unimodal(self, unimodal: bool) -> Self {
        Landscape { unimodal, ..self }
    }

    /// Sets [`kinks`](Self#structfield.kinks).
    pub fn kinks(self, kinks: bool) -> Self {
        Landscape { kinks, ..self }
    }

    /// Sets [`walls`](Self#structfield.walls).
    pub fn walls(self, walls: bool) -> Self {
        Landscape { walls, ..self }
    }

    /// Sets [`many_peaks`](Self#structfield.many_peaks).
    pub fn many_peaks(self, many_peaks: bool) -> Self {
        Landscape { many_peaks, ..self }
    }

    /// Sets [`least_squares`](Self#structfield.least_squares).
    pub fn least_squares(self, least_squares: bool) -> Self {
        Landscape { least_squares, ..self }
    }
}

/// How a parameter enters a likelihood.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// In no special way.
    General,
    /// As an unbounded coefficient of a linear predictor. Under least squares, the mean is linear in all of
    /// these together.
    Coefficient,
    /// As the standard deviation of the errors, under least squares.
    ErrorScale,
    /// As a change point or a threshold: the likelihood jumps or bends at its
    /// [`breakpoints`](crate::Model::breakpoints).
    Break,
}
