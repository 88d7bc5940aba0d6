//! Vendor records as dictionaries.

use std::sync::Mutex;

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyDict};
use swathe::{ErrorKind, Value};

use crate::run::{lock, run};

/// Records are decoded this many at a time, or until they span this many bytes.
const BATCH: (usize, u64) = (256, 4 << 20);

fn value<'py>(py: Python<'py>, field: &Value<'_>) -> PyResult<Bound<'py, PyAny>> {
    match field {
        Value::Unsigned(number) | Value::Flags(number, _) => number.into_bound_py_any(py),
        Value::Signed(number) | Value::Code(number, _) => number.into_bound_py_any(py),
        Value::F32(number) => number.into_bound_py_any(py),
        Value::F64(number) => number.into_bound_py_any(py),
        Value::Text(text) => text.into_bound_py_any(py),
        Value::Bytes(bytes) => Ok(PyBytes::new(py, bytes).into_any()),
        Value::Samples(samples) => {
            let (kind, size) = (samples.kind().name(), samples.kind().size());
            let bytes = PyByteArray::new(py, &samples.as_bytes()[..samples.len() * size]);
            py.import("numpy")?.call_method1("frombuffer", (bytes, format!("<{}{size}", &kind[..1])))
        }
        Value::List(items) => {
            items.iter().map(|item| value(py, item)).collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
        }
        Value::Struct(fields) => {
            let named = PyDict::new(py);
            fields.iter().try_for_each(|(name, field)| named.set_item(name, value(py, field)?))?;
            Ok(named.into_any())
        }
        _ => Ok(py.None().into_bound(py)),
    }
}

/// One pass through the records of a file.
#[pyclass(frozen, module = "swathe._swathe")]
pub struct Records(Mutex<swathe::Records>);

impl Records {
    pub fn new(records: swathe::Records) -> Self {
        Self(Mutex::new(records))
    }
}

type Record<'py> = (u64, u32, Option<&'static str>, Option<i64>, Bound<'py, PyAny>);

#[pymethods]
impl Records {
    /// The offset, type, name, time and fields of the next few; none at the end. Damage is passed over, since
    /// opening the file has reported it.
    fn take<'py>(&self, py: Python<'py>) -> PyResult<Vec<Record<'py>>> {
        let records = run(py, |interrupt| {
            let mut taken = Vec::<swathe::Record>::new();
            for record in &mut *lock(&self.0) {
                interrupt.check()?;
                match record {
                    Err(error) if error.kind() == ErrorKind::Damage => continue,
                    record => taken.push(record?),
                }
                if taken.len() >= BATCH.0 || taken[taken.len() - 1].offset - taken[0].offset >= BATCH.1 {
                    break;
                }
            }
            Ok(taken)
        })?;
        let convert =
            |r: &swathe::Record| Ok((r.offset, r.kind, r.name, r.time.map(|t| t.0), value(py, &r.fields)?));
        records.iter().map(convert).collect()
    }
}
