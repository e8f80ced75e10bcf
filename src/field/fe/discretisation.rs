//! How finely the field is resolved in space and in rotor position.

use crate::machine::Symmetry;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Discretisation {
    /// Scales every element's size.
    pub element_scale: f64,
    /// The most that the size at a sharp corner may be, against that of the elements round it.
    pub corner_share: f64,
    pub steps_per_slot_pitch: f64,
    /// The steel's state is kept at about this many positions to a slot pitch, for the reaction field.
    pub states_per_slot_pitch: f64,
    /// Newton's last step against the whole field, both in the energy norm. That step is still taken, so less is left.
    pub newton_tolerance: f64,
}

impl Discretisation {
    /// Only to estimate the error of [`Self::FAST`].
    pub const COARSE: Self = Self {
        element_scale: 2.8,
        corner_share: 1.0,
        steps_per_slot_pitch: 8.0,
        states_per_slot_pitch: 2.0,
        newton_tolerance: 3e-4,
    };
    pub const FAST: Self = Self {
        element_scale: 1.8,
        corner_share: 1.0,
        steps_per_slot_pitch: 12.0,
        states_per_slot_pitch: 3.0,
        newton_tolerance: 2e-4,
    };
    pub const STANDARD: Self = Self {
        element_scale: 1.0,
        corner_share: 1.0,
        steps_per_slot_pitch: 20.0,
        states_per_slot_pitch: 5.0,
        newton_tolerance: 1e-4,
    };
    pub const FINE: Self = Self {
        element_scale: 0.5,
        corner_share: 0.2,
        steps_per_slot_pitch: 40.0,
        states_per_slot_pitch: 10.0,
        newton_tolerance: 2e-5,
    };

    /// The rotor positions to solve in one window, and how many of them there are to each kept state.
    ///
    /// A sleeve cancels each slot harmonic nearly whole, so its reaction needs twice the states.
    pub fn positions(self, symmetry: &Symmetry, has_sleeve: bool) -> (usize, usize) {
        let slot_pitches =
            symmetry.sector_slots as f64 / (symmetry.sector_poles * symmetry.windows_per_pole_pitch) as f64;
        let positions = (self.steps_per_slot_pitch * slot_pitches - 1e-9).ceil() as usize;
        let longest = (self.steps_per_slot_pitch / self.states_per_slot_pitch) as usize / (1 + usize::from(has_sleeve));
        let positions = if positions > 2 * longest { positions.next_multiple_of(longest) } else { positions };
        (positions, (1..=longest).rfind(|&stride| positions.is_multiple_of(stride)).unwrap_or(1))
    }
}
