//! From meshes to equations: the matrix, the air gap, the sources and what is measured.

mod air_gap;
pub(super) mod equations;
pub(super) mod model;
pub(super) mod scalar;
mod steel;
pub(super) mod system;

pub(crate) use model::FieldModel;
