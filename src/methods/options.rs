//! The settings of a job that reach the methods.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::field::SlotModel;
use crate::machine::Skew;

#[derive(Debug, Clone)]
pub(crate) struct Options {
    pub end_effects: bool,
    pub slot_model: SlotModel,
    pub accuracy: Accuracy,
    pub detail: Detail,
    pub outputs: Vec<Output>,
    /// A machine is one step's cross-section. [`super::fit`] gives a method that solves every step.
    pub skew: Option<Skew>,
    /// Whether the magnets have a coercivity to compare that field with.
    pub gives_opposing_field: bool,
    /// For many cases: whether each is interpolated between solutions at temperatures that they share.
    pub interpolates_temperatures: bool,
    /// For many torques: whether a saturated field is interpolated between those at fixed currents.
    pub interpolates_fields: bool,
    /// Where only the torque is wanted: an inverter then limits the voltage, and adds no harmonics.
    pub leaves_out_ripple: bool,
}

impl Options {
    pub fn wants(&self, output: Output) -> bool {
        self.outputs.contains(&output)
    }

    pub fn wants_breakdowns(&self) -> bool {
        self.detail == Detail::Full
    }

    /// Whether a method whose pieces differ along the stack must give their losses. Each step of skew takes its own.
    pub fn wants_pieces(&self) -> bool {
        self.wants_breakdowns() || self.skew.is_some()
    }
}

/// How finely series and meshes are resolved. `standard` meets the published tolerances.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Accuracy {
    Fast,
    #[default]
    Standard,
    Fine,
}

/// `full` gives each case's tables by segment, frequency and harmonic; `totals` leaves them out.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Detail {
    #[default]
    Full,
    Totals,
}

/// An output given only on request, under the same name in each case.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Output {
    LossWaveform,
    SourceShares,
    AirGapField,
    CurrentDensity,
    FieldMesh,
    ImportedFieldJob,
    FluxMap,
    LossDensityMap,
}

impl Output {
    pub fn name(self) -> &'static str {
        match self {
            Self::LossWaveform => "loss_waveform",
            Self::SourceShares => "source_shares",
            Self::AirGapField => "air_gap_field",
            Self::CurrentDensity => "current_density",
            Self::FieldMesh => "field_mesh",
            Self::ImportedFieldJob => "imported_field_job",
            Self::FluxMap => "flux_map",
            Self::LossDensityMap => "loss_density_map",
        }
    }
}
