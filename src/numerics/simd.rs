//! Loops compiled for the widest vectors that the processor has, chosen at run time.

/// Only what is inlined into `work` gains. Nothing is fused or reordered, so every processor rounds alike.
#[inline(always)]
pub(crate) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

/// As many numbers as the widest vector register holds.
pub(crate) const LANES: usize = 8;

pub(crate) type Lanes = [f64; LANES];

/// Runs an expression with a [`LaneArithmetic`] for the widest vectors that the processor has. It is for loops over
/// [`Lanes`], which the compiler would otherwise vectorise a second time, across the lanes.
macro_rules! with_lanes {
    (|$simd:ident| $work:expr) => {
        match pulp::Arch::new() {
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V4($simd) => $simd.vectorize(
                #[inline(always)]
                || $work,
            ),
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V3($simd) => $simd.vectorize(
                #[inline(always)]
                || $work,
            ),
            _ => {
                let $simd = pulp::Scalar;
                $work
            }
        }
    };
}

pub(crate) use with_lanes;

/// Lane by lane. A product and its sum are rounded once where the processor can fuse them.
pub(crate) trait LaneArithmetic: pulp::Simd {
    #[inline(always)]
    fn combine(self, [a, b, c]: [&Lanes; 3], operation: impl Fn([Self::f64s; 3]) -> Self::f64s) -> Lanes {
        let mut result = [0.0; LANES];
        let (a, b, c) = (Self::as_simd_f64s(a).0, Self::as_simd_f64s(b).0, Self::as_simd_f64s(c).0);
        for (part, own) in Self::as_mut_simd_f64s(&mut result).0.iter_mut().enumerate() {
            *own = operation([a[part], b[part], c[part]]);
        }
        result
    }

    /// The first values, and zeros if there are too few.
    #[inline(always)]
    fn load(self, values: &[f64]) -> Lanes {
        let mut result = [0.0; LANES];
        for (part, own) in Self::as_mut_simd_f64s(&mut result).0.iter_mut().enumerate() {
            *own = self.partial_load_f64s(values.get(part * Self::F64_LANES..).unwrap_or_default());
        }
        result
    }

    /// As many as there is room for.
    #[inline(always)]
    fn store(self, target: &mut [f64], values: &Lanes) {
        for (part, &own) in Self::as_simd_f64s(values).0.iter().enumerate() {
            self.partial_store_f64s(target.get_mut(part * Self::F64_LANES..).unwrap_or_default(), own);
        }
    }

    /// The sum of the lanes.
    #[inline(always)]
    fn total(self, values: &Lanes) -> f64 {
        let (mut sum, rest) = (Self::as_simd_f64s(values).0[0], &Self::as_simd_f64s(values).0[1..]);
        for &part in rest {
            sum = self.add_f64s(sum, part);
        }
        self.reduce_sum_f64s(sum)
    }

    #[inline(always)]
    fn plus(self, a: &Lanes, b: &Lanes) -> Lanes {
        self.combine(
            [a, b, b],
            #[inline(always)]
            |[a, b, _]| self.add_f64s(a, b),
        )
    }

    #[inline(always)]
    fn minus(self, a: &Lanes, b: &Lanes) -> Lanes {
        self.combine(
            [a, b, b],
            #[inline(always)]
            |[a, b, _]| self.sub_f64s(a, b),
        )
    }

    #[inline(always)]
    fn times(self, a: &Lanes, b: &Lanes) -> Lanes {
        self.combine(
            [a, b, b],
            #[inline(always)]
            |[a, b, _]| self.mul_f64s(a, b),
        )
    }

    #[inline(always)]
    fn over(self, a: &Lanes, b: &Lanes) -> Lanes {
        self.combine(
            [a, b, b],
            #[inline(always)]
            |[a, b, _]| self.div_f64s(a, b),
        )
    }

    /// `sum + a · b`.
    #[inline(always)]
    fn plus_product(self, sum: &Lanes, a: &Lanes, b: &Lanes) -> Lanes {
        self.combine(
            [sum, a, b],
            #[inline(always)]
            |[sum, a, b]| self.mul_add_e_f64s(a, b, sum),
        )
    }

    /// `sum − a · b`.
    #[inline(always)]
    fn minus_product(self, sum: &Lanes, a: &Lanes, b: &Lanes) -> Lanes {
        self.combine(
            [sum, a, b],
            #[inline(always)]
            |[sum, a, b]| self.negate_mul_add_e_f64s(a, b, sum),
        )
    }
}

impl<S: pulp::Simd> LaneArithmetic for S {}
