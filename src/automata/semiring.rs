//! Weight domains.

/// A commutative semiring.
pub trait Semiring: Copy + PartialEq + std::fmt::Debug {
    /// Neutral for ⊕ and absorbing for ⊗: the weight of what cannot happen.
    const ZERO: Self;
    /// Neutral for ⊗.
    const ONE: Self;
    /// ⊕, which joins alternatives.
    fn plus(self, other: Self) -> Self;
    /// ⊗, which chains steps.
    fn times(self, other: Self) -> Self;
}

/// Non-negative costs under min and +.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tropical(pub f64);

impl Semiring for Tropical {
    const ZERO: Self = Tropical(f64::INFINITY);
    const ONE: Self = Tropical(0.0);
    fn plus(self, other: Self) -> Self {
        Tropical(self.0.min(other.0))
    }
    fn times(self, other: Self) -> Self {
        Tropical(self.0 + other.0)
    }
}
