//! The slots' response to the reaction field, `subdomain.md` (9). The waves of one stator frequency couple through a
//! few amplitudes of the field across the openings.

use std::sync::OnceLock;

use num_complex::Complex64;

use super::Coupled;
use crate::eddy::{BoreWaves, Orders};
use crate::field::SlottedField;
use crate::machine::SpmMachine;
use crate::numerics::{Matrix, Memo, add_scaled, vectorised};

/// The slots' scattering vectors at one wave number along the stack, regrouped by Bloch class.
pub(super) struct Scattering {
    highest_order: usize,
    wave_number: f64,
    share: f64,
    /// By residue modulo the slot count; not used for the uniform waves.
    blocks: Memo<i64, Matrix>,
    /// One row for each function across the opening, one column for each order of the class.
    classes: Vec<OnceLock<Matrix>>,
}

impl Scattering {
    pub fn uniform(poles: usize, highest_order: usize) -> Self {
        let classes = (0..poles).map(|_| OnceLock::new()).collect();
        Self { highest_order, wave_number: 0.0, share: 1.0, blocks: Memo::new(), classes }
    }

    fn of_class(&self, machine: &SpmMachine, field: &SlottedField, member: i64) -> &Matrix {
        self.classes[member.rem_euclid(machine.poles() as i64) as usize].get_or_init(|| {
            let orders = Orders::of_class(member, machine.poles(), self.highest_order);
            let mut vectors = Matrix::zeros(orders.len(), field.bore.block(member).scattering.columns());
            for (row, order) in orders.iter().enumerate().filter(|&(_, order)| order != 0 || self.wave_number > 0.0) {
                let (block, residue) = (field.bore.block(order), order.rem_euclid(machine.stator.slots as i64));
                let varying = || field.bore.varying_scattering(machine, order, self.wave_number);
                let varying = (self.wave_number > 0.0).then(|| self.blocks.get(residue, varying));
                let own = varying
                    .as_deref()
                    .unwrap_or(&block.scattering)
                    .row(block.orders.index_of(order).expect("an order in range"));
                add_scaled(vectors.row_mut(row), self.share.sqrt(), own);
            }
            vectors.transposed()
        })
    }
}

/// The slots' response to the waves that vary along the stack.
pub(super) struct VaryingSlots {
    pub waves: BoreWaves,
    by_wave_number: Vec<Scattering>,
}

impl VaryingSlots {
    pub fn new(machine: &SpmMachine, waves: BoreWaves) -> Self {
        let at = |&wave_number: &f64| Scattering {
            wave_number,
            share: waves.slot_share,
            ..Scattering::uniform(machine.poles(), waves.highest_order)
        };
        Self {
            by_wave_number: waves.wave_numbers.iter().filter(|_| !machine.stator.is_smooth()).map(at).collect(),
            waves,
        }
    }
}

/// One set's amplitudes across the openings, as one vector: the uniform ones, then those of each further wave number.
pub(super) struct Openings<'a> {
    uniform: Amplitudes<'a>,
    varying: Vec<Amplitudes<'a>>,
    waves: &'a BoreWaves,
}

impl<'a> Openings<'a> {
    /// `largest_shift` is that of the sidebands which induce the amplitudes.
    pub fn new(method: &'a Coupled<'a>, slots: &'a VaryingSlots, member: i64, largest_shift: usize) -> Self {
        let (machine, field) = (method.machine, &method.field);
        let of = |scattering: &'a Scattering| Amplitudes {
            functions: field.bore.block(member).scattering.columns(),
            reach: (scattering.highest_order + largest_shift) / machine.poles() + 1,
            scattering,
            machine,
            field,
        };
        Self {
            uniform: of(&method.scattering),
            varying: slots.by_wave_number.iter().map(of).collect(),
            waves: &slots.waves,
        }
    }

    /// The length of one set's part of the vector.
    pub fn per_set(&self) -> usize {
        self.uniform.len() + self.varying.iter().map(Amplitudes::len).sum::<usize>()
    }

    /// Adds what a sideband's A on a smooth bore induces.
    pub fn add_induced(&self, mut set: &mut [Complex64], shift: i64, waves: &[Complex64]) {
        let (uniform, varying) = waves.split_at(self.uniform.orders(shift).len());
        self.uniform.add_induced(set.split_off_mut(..self.uniform.len()).unwrap_or_default(), shift, uniform);
        for (entry, own) in self.varying.iter().enumerate() {
            let waves: Vec<_> = varying.iter().skip(entry).step_by(self.waves.width).copied().collect();
            own.add_induced(set.split_off_mut(..own.len()).unwrap_or_default(), shift, &waves);
        }
    }

    /// The waves that the openings send into a sideband.
    pub fn scattered(&self, mut set: &[Complex64], shift: i64) -> Vec<Complex64> {
        let mut waves = self.uniform.scattered(set.split_off(..self.uniform.len()).unwrap_or_default(), shift);
        let (first, poles) = (waves.len(), self.uniform.machine.poles());
        waves.resize(first + self.waves.rows(shift, poles), Complex64::ZERO);
        for (entry, own) in self.varying.iter().enumerate() {
            let scattered = own.scattered(set.split_off(..own.len()).unwrap_or_default(), shift);
            let places = waves[first..].iter_mut().skip(entry).step_by(self.waves.width);
            places.zip(scattered).for_each(|(place, wave)| *place = wave);
        }
        waves
    }
}

/// Those of one wave number: by function, then by `(n − shift) / poles`.
struct Amplitudes<'a> {
    scattering: &'a Scattering,
    machine: &'a SpmMachine,
    field: &'a SlottedField,
    functions: usize,
    reach: usize,
}

impl Amplitudes<'_> {
    fn len(&self) -> usize {
        self.functions * (2 * self.reach + 1)
    }

    fn orders(&self, shift: i64) -> Orders {
        Orders::of_class(shift, self.machine.poles(), self.scattering.highest_order)
    }

    /// The waves are in rising order.
    fn add_induced(&self, set: &mut [Complex64], shift: i64, waves: &[Complex64]) {
        let (vectors, first) = self.place(shift);
        vectorised(
            #[inline(always)]
            || {
                for (function, amplitudes) in set.chunks_mut(2 * self.reach + 1).enumerate() {
                    let terms = vectors.row(function).iter().zip(waves);
                    amplitudes[first as usize..]
                        .iter_mut()
                        .zip(terms)
                        .for_each(|(amplitude, (weight, wave))| *amplitude += weight * wave);
                }
            },
        );
    }

    /// The ∂A/∂u at the bore that the openings send into a sideband, in rising order.
    fn scattered(&self, set: &[Complex64], shift: i64) -> Vec<Complex64> {
        let (vectors, first) = self.place(shift);
        let mut waves = vec![Complex64::ZERO; vectors.columns()];
        // A sideband that induces nothing may have waves at frequencies that have no amplitude.
        let [first, skipped] = [(first, 2 * self.reach + 1), (-first, waves.len())]
            .map(|(place, end)| place.clamp(0, end as i64) as usize);
        vectorised(
            #[inline(always)]
            || {
                for (function, amplitudes) in set.chunks(2 * self.reach + 1).enumerate() {
                    let terms = vectors.row(function)[skipped..].iter().zip(&amplitudes[first..]);
                    waves[skipped..]
                        .iter_mut()
                        .zip(terms)
                        .for_each(|(wave, (weight, amplitude))| *wave -= weight * amplitude);
                }
            },
        );
        waves
    }

    fn place(&self, shift: i64) -> (&Matrix, i64) {
        let first = (self.orders(shift).at(0) - shift) / self.machine.poles() as i64 + self.reach as i64;
        (self.scattering.of_class(self.machine, self.field, shift), first)
    }
}
