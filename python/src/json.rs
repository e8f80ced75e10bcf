//! Between JSON text and Python's own containers, faster than its `json` module.

use jiter::{PythonParse, map_json_error};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString};

/// Far more than any job needs; a container that holds itself ends here.
const DEEPEST: usize = 32;

pub fn parsed<'py>(py: Python<'py>, text: &str) -> PyResult<Bound<'py, PyAny>> {
    PythonParse::default().python_parse(py, text).map_err(|error| map_json_error(text, &error))
}

/// `None` if the value holds anything unusual, which `rotorloss._jobs` then converts or explains.
pub fn plain_json(value: &Bound<'_, PyAny>) -> Option<String> {
    let mut text = Vec::with_capacity(1024);
    write(value, &mut text, 0)?;
    String::from_utf8(text).ok()
}

fn write(value: &Bound<'_, PyAny>, text: &mut Vec<u8>, depth: usize) -> Option<()> {
    if let Ok(number) = value.cast_exact::<PyInt>() {
        serde_json::to_writer(text, &number.extract::<i64>().ok()?).ok()
    } else if let Ok(words) = value.cast_exact::<PyString>() {
        serde_json::to_writer(text, words.to_str().ok()?).ok()
    } else if let Ok(fields) = value.cast_exact::<PyDict>() {
        enclose(text, *b"{}", depth, fields.iter(), |text, (name, own)| {
            serde_json::to_writer(&mut *text, name.cast_exact::<PyString>().ok()?.to_str().ok()?).ok()?;
            text.push(b':');
            write(&own, text, depth + 1)
        })
    } else if let Ok(items) = value.cast_exact::<PyList>() {
        enclose(text, *b"[]", depth, items.iter(), |text, own| write(&own, text, depth + 1))
    } else if let Ok(number) = value.cast::<PyFloat>() {
        serde_json::to_writer(text, &serde_json::Number::from_f64(number.value())?).ok()
    } else if let Ok(truth) = value.cast::<PyBool>() {
        serde_json::to_writer(text, &truth.is_true()).ok()
    } else {
        value.is_none().then(|| text.extend(b"null"))
    }
}

fn enclose<T>(
    text: &mut Vec<u8>,
    [opening, closing]: [u8; 2],
    depth: usize,
    members: impl Iterator<Item = T>,
    write_member: impl Fn(&mut Vec<u8>, T) -> Option<()>,
) -> Option<()> {
    (depth < DEEPEST).then(|| text.push(opening))?;
    for (index, member) in members.enumerate() {
        text.extend((index > 0).then_some(b','));
        write_member(text, member)?;
    }
    text.push(closing);
    Some(())
}
