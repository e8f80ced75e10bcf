//! Fixed points of a linear map by GMRES (Saad and Schultz 1986), for maps that exist only as code.

use num_complex::Complex64;

use super::vectorised;

/// Solves `x = start + map(x)` until the residual is `tolerance` times `start`; `None` if `most_steps` are not enough.
pub(crate) fn fixed_point<E>(
    start: &[Complex64],
    tolerance: f64,
    most_steps: usize,
    mut map: impl FnMut(&[Complex64]) -> Result<Vec<Complex64>, E>,
) -> Result<Option<Vec<Complex64>>, E> {
    let size = norm(start);
    if size == 0.0 {
        return Ok(Some(start.to_vec()));
    }
    let mut basis = vec![start.iter().map(|value| value * size.recip()).collect::<Vec<_>>()];
    let (mut triangle, mut rotations) = (Vec::<Vec<Complex64>>::new(), Vec::<(Complex64, f64)>::new());
    let mut residual = vec![Complex64::from(size)];
    for step in 0..most_steps {
        let mut next = map(&basis[step])?;
        // The Krylov space of `map` is that of `1 − map`, and is built from the former without cancellation.
        let mut column: Vec<Complex64> = basis.iter().map(|vector| -remove_component(&mut next, vector)).collect();
        column[step] += 1.0;
        let below = norm(&next);
        for (row, &(cos, sin)) in rotations.iter().enumerate() {
            (column[row], column[row + 1]) =
                (cos.conj() * column[row] + sin * column[row + 1], cos * column[row + 1] - sin * column[row]);
        }
        let diagonal = column[step].norm().hypot(below);
        let (cos, sin) = (column[step] / diagonal, -below / diagonal);
        column[step] = diagonal.into();
        residual.push(-sin * residual[step]);
        residual[step] *= cos.conj();
        rotations.push((cos, sin));
        triangle.push(column);
        if residual[step + 1].norm() <= tolerance * size {
            return Ok(Some(combine(&basis, &triangle, residual)));
        }
        next.iter_mut().for_each(|value| *value *= below.recip());
        basis.push(next);
    }
    Ok(None)
}

pub(crate) fn norm(vector: &[Complex64]) -> f64 {
    inner_product(vector, vector).re.sqrt()
}

/// In several running sums, which the processor can add side by side.
fn inner_product(a: &[Complex64], b: &[Complex64]) -> Complex64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    vectorised(
        #[inline(always)]
        || {
            let mut sums = [Complex64::ZERO; 4];
            for (a, b) in a.iter().zip(b) {
                sums = std::array::from_fn(|lane| sums[lane] + a[lane].conj() * b[lane]);
            }
            a_rest.iter().zip(b_rest).map(|(a, b)| a.conj() * b).chain(sums).sum()
        },
    )
}

fn add_multiple(sum: &mut [Complex64], factor: Complex64, vector: &[Complex64]) {
    vectorised(
        #[inline(always)]
        || sum.iter_mut().zip(vector).for_each(|(sum, value)| *sum += factor * value),
    );
}

fn remove_component(vector: &mut [Complex64], unit: &[Complex64]) -> Complex64 {
    let component = inner_product(unit, vector);
    add_multiple(vector, -component, unit);
    component
}

fn combine(basis: &[Vec<Complex64>], triangle: &[Vec<Complex64>], mut right: Vec<Complex64>) -> Vec<Complex64> {
    let mut solution = vec![Complex64::ZERO; basis[0].len()];
    for (step, column) in triangle.iter().enumerate().rev() {
        let weight = right[step] / column[step];
        right.iter_mut().zip(column).for_each(|(right, entry)| *right -= weight * entry);
        add_multiple(&mut solution, weight, &basis[step]);
    }
    solution
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_fixed_point_of_a_map_that_does_not_contract() {
        let entry = |i: usize, j: usize| Complex64::cis((i * i + 3 * j * i + j) as f64);
        let map =
            |x: &[Complex64]| (0..6).map(|i| (0..6).map(|j| entry(i, j) * x[j]).sum()).collect::<Vec<Complex64>>();
        let start: Vec<_> = (0..6).map(|i| Complex64::new(1.0, f64::from(i))).collect();
        let x = fixed_point::<()>(&start, 1e-12, 7, |x| Ok(map(x))).unwrap().unwrap();
        assert!(map(&x).iter().zip(&start).zip(&x).all(|((mapped, start), x)| (start + mapped - x).norm() < 1e-9));
        assert_eq!(fixed_point::<()>(&start, 1e-12, 2, |x| Ok(map(x))), Ok(None));
    }
}
