//! Numbers as they are written in a job or a note.

/// Four decimals at most, with no trailing zeros.
pub(super) fn short(value: f64) -> f64 {
    (value * 1e4).round() / 1e4 + 0.0
}

/// Eight significant figures, which hides the last digits of a change of unit.
pub(super) fn tidy(value: f64) -> f64 {
    format!("{value:.7e}").parse().unwrap_or(value)
}

/// To a tenth of a nanometre, so that edges which touch still do.
pub(super) fn rounded(millimetres: f64) -> f64 {
    (millimetres * 1e7).round() / 1e7 + 0.0
}

/// To ten nanometres, which hides the rounding of the points that a radius was found from.
pub(super) fn dimension(millimetres: f64) -> f64 {
    (millimetres * 1e5).round() / 1e5 + 0.0
}
