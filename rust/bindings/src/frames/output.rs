//! New columns for a frame: through Arrow's C stream interface, or for pandas through NumPy.

use std::sync::Arc;

use arrow_array::builder::LargeStringBuilder;
use arrow_array::cast::AsArray;
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::types::{Float64Type, Int64Type};
use arrow_array::{
    ArrayRef, BooleanArray, Float64Array, Int64Array, LargeStringArray, RecordBatch,
    RecordBatchIterator,
};
use arrow_buffer::{BooleanBuffer, NullBuffer};
use arrow_schema::DataType;
use compelled_core::batch::Summary;
use numpy::PyArray1;
use pyo3::exceptions::{PyKeyError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyCapsule, PyList};

/// Columns of one length, each of which may have nulls.
#[pyclass(frozen, module = "compelled._core.frames")]
pub struct Output(RecordBatch);

impl Output {
    fn new<const N: usize>(columns: [(&str, ArrayRef); N]) -> PyResult<Self> {
        let nullable = columns.map(|(name, column)| (name, column, true));
        let batch = RecordBatch::try_from_iter_with_nullable(nullable);
        Ok(Self(batch.map_err(|error| {
            PyValueError::new_err(error.to_string())
        })?))
    }

    pub fn of_labels(labels: &[Option<bool>]) -> PyResult<Self> {
        let nulls = NullBuffer::new(bits(labels, |label| label.is_some()));
        let nulls = Some(nulls).filter(|nulls| nulls.null_count() > 0);
        let column = BooleanArray::new(bits(labels, |label| label == Some(true)), nulls);
        Self::new([("compelled", Arc::new(column))])
    }

    pub fn of_summaries(summaries: &[Option<Summary>], errors: LargeStringArray) -> PyResult<Self> {
        let each = || summaries.iter().map(Option::as_ref);
        let integers = |figure: fn(&Summary) -> Option<i64>| -> ArrayRef {
            Arc::new(Int64Array::from_iter(each().map(|one| figure(one?))))
        };
        let logarithms = Float64Array::from_iter(each().map(|one| Some(one?.log2_size())));
        let mut fingerprints = LargeStringBuilder::with_capacity(each().len(), 64 * each().len());
        for digits in each().map(|one| Some(one?.fingerprint.digits())) {
            fingerprints.append_option(digits.as_ref().and_then(|text| str::from_utf8(text).ok()));
        }
        Self::new([
            ("nodes", integers(|one| one.nodes.try_into().ok())),
            ("edges", integers(|one| one.edges.try_into().ok())),
            ("compelled", integers(|one| one.compelled.try_into().ok())),
            ("size", integers(|one| (&one.size).try_into().ok())),
            ("log2_size", Arc::new(logarithms)),
            ("fingerprint", Arc::new(fingerprints.finish())),
            ("error", Arc::new(errors)),
        ])
    }
}

#[pymethods]
impl Output {
    #[pyo3(signature = (requested_schema=None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyCapsule>> {
        // The interface lets a producer pass over the request.
        drop(requested_schema);
        let batches = RecordBatchIterator::new([Ok(self.0.clone())], self.0.schema());
        PyCapsule::new_with_value(
            py,
            FFI_ArrowArrayStream::new(Box::new(batches)),
            super::STREAM,
        )
    }

    fn names(&self) -> Vec<&str> {
        let fields = self.0.schema_ref().fields().iter();
        fields.map(|field| field.name().as_str()).collect()
    }

    /// A column's values, as an array or a list of strings, and which of them are null.
    fn to_numpy<'py>(&self, py: Python<'py>, name: &str) -> PyResult<[Bound<'py, PyAny>; 2]> {
        let column = self.0.column_by_name(name);
        let column = column.ok_or_else(|| PyKeyError::new_err(name.to_owned()))?;
        let values = match column.data_type() {
            DataType::Boolean => PyArray1::from_iter(py, column.as_boolean().values()).into_any(),
            DataType::Int64 => {
                PyArray1::from_slice(py, column.as_primitive::<Int64Type>().values()).into_any()
            }
            DataType::Float64 => {
                PyArray1::from_slice(py, column.as_primitive::<Float64Type>().values()).into_any()
            }
            _ => PyList::new(py, column.as_string::<i64>())?.into_any(),
        };
        let nulls = match column.nulls() {
            Some(nulls) => PyArray1::from_iter(py, nulls.iter().map(|valid| !valid)),
            None => PyArray1::zeros(py, column.len(), false),
        };
        Ok([values, nulls.into_any()])
    }
}

/// Packs eight rows with each multiplication, since this runs on one thread.
fn bits(labels: &[Option<bool>], bit: impl Fn(Option<bool>) -> bool) -> BooleanBuffer {
    let byte = |eight: &[Option<bool>; 8]| {
        let flags = u64::from_le_bytes(eight.map(|label| bit(label).into()));
        (flags.wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8
    };
    let (eights, rest) = labels.as_chunks();
    let last = std::array::from_fn(|at| rest.get(at).copied().flatten());
    let bytes: Vec<u8> = eights.iter().chain([&last]).map(byte).collect();
    BooleanBuffer::new(bytes.into(), 0, labels.len())
}
