//! What can be asked of a distribution that has no formula for it.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::compiled) enum Side {
    /// X ≤ x.
    Lower,
    /// X > x.
    Upper,
}

impl Side {
    /// The sign of the slope of its probability.
    pub fn direction(self) -> f64 {
        if self == Side::Lower { 1.0 } else { -1.0 }
    }

    pub fn other(self) -> Side {
        if self == Side::Lower { Side::Upper } else { Side::Lower }
    }
}

/// The arguments by which something is differentiated, in order: each index plus 1, after any zeros.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::compiled) struct Orders([u32; 6]);

impl Orders {
    pub const NONE: Orders = Orders([0; 6]);

    /// These and one more. No caller differentiates more than three times, so there is room.
    pub fn and(mut self, argument: usize) -> Orders {
        self.0[0] = argument as u32 + 1;
        self.0.sort_unstable();
        self
    }

    pub fn indices(self) -> Vec<usize> {
        self.0.iter().filter_map(|&index| (index as usize).checked_sub(1)).collect()
    }
}

/// What is asked of an incomplete gamma or beta function.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::compiled) enum Part {
    /// ln P.
    LnTail,
    /// The logarithm of the size of the slope of ln P by the point.
    LnHazard,
}

/// A function of a point and of a distribution's arguments.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::compiled) enum Query {
    /// With P the probability of the tail: ln P, or else a derivative of P divided by P.
    Tail(Side, Orders),
    /// A part of a [`Standard`](super::Standard) tail, or a derivative of it. The arguments are the shapes.
    Standard(Side, Part, Orders),
    /// The point is the probability of the tail.
    Quantile(Side),
    /// The mean, which derivatives take as a constant. The point is not used.
    Centre,
    /// E(X − c)ᵖ for p = 1 or 2, or a derivative of it, where the point c is the [`Query::Centre`].
    Moment(u8, Orders),
}

impl Query {
    pub fn is_ln_tail(self) -> bool {
        matches!(self, Query::Tail(_, Orders::NONE) | Query::Standard(_, Part::LnTail, Orders::NONE))
    }

    pub fn orders(self) -> Orders {
        match self {
            Query::Tail(_, orders) | Query::Standard(_, _, orders) | Query::Moment(_, orders) => orders,
            Query::Quantile(_) | Query::Centre => Orders::NONE,
        }
    }

    pub fn undifferentiated(self) -> Query {
        match self {
            Query::Tail(side, _) => Query::Tail(side, Orders::NONE),
            Query::Standard(side, ..) => Query::Standard(side, Part::LnTail, Orders::NONE),
            Query::Moment(power, _) => Query::Moment(power, Orders::NONE),
            other => other,
        }
    }
}
