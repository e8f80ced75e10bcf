//! How large an element may be at each point: small at the air gap, at corners near it and in thin walls.

use super::borders::{Border, Borders, Rim};
use crate::geometry::{Point, dot};
use crate::machine::{Medium, Pitch, RegionMap};

/// The size gained per length from the air gap, a corner or a wall.
const GROWTH: f64 = 0.4;
/// The size at a corner on the air gap, such as a tooth tip, against that along the gap. The field is singular there,
/// so it shrinks as the square of the scale, down to half of this.
const CORNER_SIZE: f64 = 0.125;
/// Magnets that no steel covers feel each corner's field itself, and their loss is rough in the dimensions unless the
/// corners are smaller by this factor.
const EXPOSED_CORNER_SHARE: f64 = 0.6;
/// What a corner's size gains per length that it lies from the gap.
const CORNER_GROWTH: f64 = 0.15;
/// The turn of an outline, in radians, from which it is a corner in full. A polyline's small turns ask for nothing.
const SHARP_TURN: f64 = 0.6;
/// The size in a wall of steel, and in a magnet, against its width.
const WALL_SIZE: f64 = 0.7;
const MAGNET_SIZE: f64 = 0.5;
/// The least size against that along the gap, and what it gains per length from the gap. A thinner wall gets long elements.
const LEAST_SIZE: f64 = 0.2;
const LEAST_GROWTH: f64 = 0.02;

/// What the air gap asks of the mesh beside it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct GapSizing {
    /// The length of an element's side on the gap, at a scale of 1.
    pub spacing: f64,
    pub scale: f64,
    /// See [`crate::field::fe::Discretisation::corner_share`].
    pub corner_share: f64,
    /// How deep the nearest magnet lies in the rotor, in lengths of the air gap.
    pub magnet_depth: f64,
}

pub(super) struct Sizing {
    face_radius: f64,
    gap: GapSizing,
    /// Places that need less than the gap alone gives them, each with its size.
    marks: Vec<(Point, f64)>,
}

impl Sizing {
    pub fn new(pitch: &Pitch, map: &RegionMap<'_>, borders: &Borders, gap: GapSizing) -> Self {
        let mut sizing = Self { face_radius: pitch.face_radius, gap, marks: Vec::new() };
        let mut walls = Vec::new();
        for border in borders.list.iter().filter(|border| matches!(border.rim, None | Some(Rim::Face))) {
            [1.0, -1.0].into_iter().for_each(|side| sizing.mark_walls(map, border, side, &mut walls));
        }
        let mut marks = [sizing.corner_marks(map, borders, &walls, pitch.tolerance()), walls].concat();
        marks.sort_by(|a, b| a.1.total_cmp(&b.1));
        let turn = Point::cis(pitch.angle());
        for (place, size) in marks {
            // The two sides of the pitch are one line, so what is near one is near the other.
            let across = if place.im > 0.0 { place / turn } else { place * turn };
            let to_side = pitch.sides().map(|side| side.distance(place)).into_iter().fold(f64::INFINITY, f64::min);
            let copies = if size + GROWTH * to_side < sizing.by_depth(place) { 2 } else { 1 };
            for place in [place, across].into_iter().take(copies) {
                if size < sizing.unscaled(place, &sizing.marks) {
                    sizing.marks.push((place, size));
                }
            }
        }
        sizing
    }

    pub fn at(&self, point: Point) -> f64 {
        self.gap.scale * self.unscaled(point, &self.marks)
    }

    fn unscaled(&self, point: Point, marks: &[(Point, f64)]) -> f64 {
        let from_marks = marks.iter().map(|(place, size)| size + GROWTH * (point - place).norm_sqr().sqrt());
        from_marks.fold(self.by_depth(point), |least, size| if size < least { size } else { least })
    }

    fn depth(&self, point: Point) -> f64 {
        (point.norm_sqr().sqrt() - self.face_radius).abs()
    }

    fn by_depth(&self, point: Point) -> f64 {
        self.gap.spacing + GROWTH * self.depth(point)
    }

    fn least(&self, point: Point) -> f64 {
        LEAST_SIZE * self.gap.spacing + LEAST_GROWTH * self.depth(point)
    }

    /// The field is singular where the edge of the steel or of a magnet turns.
    fn corner_marks(
        &self,
        map: &RegionMap<'_>,
        borders: &Borders,
        walls: &[(Point, f64)],
        tolerance: f64,
    ) -> Vec<(Point, f64)> {
        let mut leaving = vec![Vec::new(); borders.corners.len()];
        for Border { edge, ends, .. } in
            borders.list.iter().filter(|border| matches!(border.rim, None | Some(Rim::Face)))
        {
            let aside = edge.left() * 1.5 * tolerance;
            let matters = |point: Point| !matches!(map.at(point).0, Medium::Air | Medium::Coil { .. });
            if matters(edge.middle() + aside) || matters(edge.middle() - aside) {
                leaving[ends[0]].push(edge.tangent(0.0));
                leaving[ends[1]].push(-edge.tangent(1.0));
            }
        }
        let share = EXPOSED_CORNER_SHARE + (1.0 - EXPOSED_CORNER_SHARE) * self.gap.magnet_depth.min(1.0);
        let on_gap = CORNER_SIZE * share * self.gap.scale.clamp(0.5, 2.0) * self.gap.spacing;
        let mark = |(&place, directions): (&Point, &Vec<Point>)| {
            let turn = match directions[..] {
                [] | [_] => 0.0,
                [a, b] => (-dot(a, b)).clamp(-1.0, 1.0).acos(),
                _ => SHARP_TURN,
            };
            let by_surroundings = (self.gap.corner_share * self.unscaled(place, walls)).max(on_gap);
            let sharp = by_surroundings.min(on_gap + CORNER_GROWTH * self.depth(place));
            (place, sharp * (SHARP_TURN / turn).max(1.0))
        };
        borders.corners.iter().zip(&leaving).map(mark).collect()
    }

    /// Marks the middle of what lies on one side of a border, all along it.
    fn mark_walls(&self, map: &RegionMap<'_>, border: &Border, side: f64, marks: &mut Vec<(Point, f64)>) {
        let (edge, length) = (border.edge, border.edge.length());
        let mut along = self.least(edge.from).min(length / 2.0);
        while along < length {
            let (from, direction) = (edge.at(along / length), side * Point::I * edge.tangent(along / length));
            let wanted = map.wall(from, direction).and_then(|(medium, width)| match medium {
                Medium::Steel => Some((width, WALL_SIZE * width)),
                Medium::Magnet(_) => Some((width, MAGNET_SIZE * width)),
                _ => None,
            });
            let mark = wanted.map(|(width, size)| (from + direction * width / 2.0, size.max(self.least(from))));
            marks.extend(mark);
            along += mark.map_or(f64::INFINITY, |mark| mark.1).min(self.by_depth(from) / 2.0);
        }
    }
}
