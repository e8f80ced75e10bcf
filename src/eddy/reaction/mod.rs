//! Currents with their own field, in magnets, sleeves and a solid hub together. See `docs/methods/coupled.md`.
//!
//! This is the T-Ω formulation, solved by Galerkin's method. Each tier of the rotor is a set of coupled circuits: the
//! waves incident on its faces drive currents, which emit waves of their own. One pass carries the waves from the
//! bore to the core, and the reflected ones back. The caller repeats it, with the slots' response, until they agree.

mod angular;
mod bases;
mod body;
mod bore_waves;
mod circuit_set;
mod circuits;
mod class_model;
mod losses;
mod maps;
mod mean_field;
mod open_ends;
mod radial_basis;
mod radial_field;
mod radial_mesh;
mod resolution;
mod response;
#[cfg(test)]
mod tests;

pub(crate) use bore_waves::BoreWaves;
pub(crate) use class_model::ClassModel;
pub(crate) use resolution::{BasisResolution, FINEST_GRADE};
pub(crate) use response::{Drive, RotorResponse};

use std::sync::{Arc, OnceLock};

use self::body::Body;
use self::open_ends::OpenEnds;
use self::radial_field::RadialField;
use self::resolution::SkinLevel;
use super::phasors::Phasors;
use super::{ResistiveCut, ResistiveLayer};
use crate::control::Control;
use crate::machine::{Segmentation, SpmMachine};
use crate::numerics::Memo;

/// Layers whose currents are solved together, in order from the bore.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tier {
    /// All that lies between the magnets and the bore.
    Sleeves,
    Magnets,
    Hub,
}

/// A rotor, with what its segmentations share.
#[derive(Debug)]
pub(crate) struct ReactingRotor<'a> {
    machine: &'a SpmMachine,
    end_effects: bool,
    has_open_ends: bool,
    highest_order: usize,
    /// From 0 to 1: how far the field that varies along the stack sees the slots, in place of their mean permeance.
    slot_share: f64,
    resistive: OnceLock<ResistiveLayer>,
    radial_fields: Memo<(Tier, SkinLevel), RadialField>,
}

impl<'a> ReactingRotor<'a> {
    pub fn new(machine: &'a SpmMachine, highest_order: usize, end_effects: bool) -> Self {
        Self::with_ends(machine, highest_order, end_effects, machine.has_open_ends())
    }

    /// The same rotor with open ends, if its own are closed.
    pub fn opened(&self) -> Option<Self> {
        (self.end_effects && !self.has_open_ends).then(|| Self::with_ends(self.machine, self.highest_order, true, true))
    }

    pub fn has_open_ends(&self) -> bool {
        self.has_open_ends
    }

    fn with_ends(machine: &'a SpmMachine, highest_order: usize, end_effects: bool, has_open_ends: bool) -> Self {
        let slot_share = match (end_effects, has_open_ends) {
            (false, _) => 0.0,
            (true, false) => bore_waves::slot_share(machine),
            (true, true) => 1.0,
        };
        Self {
            machine,
            end_effects,
            has_open_ends,
            highest_order,
            slot_share,
            resistive: OnceLock::new(),
            radial_fields: Memo::new(),
        }
    }
}

/// A rotor with its magnets cut one way.
#[derive(Debug)]
pub(crate) struct ReactingCut<'a> {
    pub rotor: &'a ReactingRotor<'a>,
    segmentation: Segmentation,
    /// Once this is cancelled, models are left unfinished; the caller checks it before it uses a result.
    control: &'a Control,
    pub resistive: Arc<ResistiveCut<'a>>,
    piece_bodies: Memo<BasisResolution, Body>,
    open_ends: Memo<SkinLevel, OpenEnds>,
    classes: Memo<(BasisResolution, usize), ClassModel>,
}

impl<'a> ReactingCut<'a> {
    pub fn new(rotor: &'a ReactingRotor<'a>, segmentation: Segmentation, control: &'a Control) -> Self {
        let layer = || ResistiveLayer::magnets(rotor.machine, rotor.highest_order, rotor.end_effects);
        let resistive = rotor.resistive.get_or_init(layer).cut(rotor.machine, segmentation);
        Self::with_resistive(rotor, segmentation, control, Arc::new(resistive))
    }

    /// The same cut of [`ReactingRotor::opened`].
    pub fn of_opened(&self, rotor: &'a ReactingRotor<'a>) -> Self {
        Self::with_resistive(rotor, self.segmentation, self.control, Arc::clone(&self.resistive))
    }

    fn with_resistive(
        rotor: &'a ReactingRotor<'a>,
        segmentation: Segmentation,
        control: &'a Control,
        resistive: Arc<ResistiveCut<'a>>,
    ) -> Self {
        Self {
            rotor,
            segmentation,
            control,
            resistive,
            piece_bodies: Memo::new(),
            open_ends: Memo::new(),
            classes: Memo::new(),
        }
    }

    /// `None` with closed ends.
    fn open_ends(&self, resolution: BasisResolution) -> Option<Arc<OpenEnds>> {
        let level = resolution.of_faces().level;
        let build = || OpenEnds::new(self.rotor, level, self.segmentation.axial);
        self.rotor.has_open_ends.then(|| self.open_ends.get(level, build))
    }

    /// For a Bloch class from 0 to the number of pole pairs.
    pub fn class(&self, resolution: BasisResolution, class: usize) -> Arc<ClassModel> {
        self.classes.get((resolution, class), || ClassModel::new(self, resolution, class))
    }
}
