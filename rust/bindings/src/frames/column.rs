//! A column of a frame, from Arrow's C stream interface or from NumPy.

use arrow_array::RecordBatchReader;
use arrow_array::ffi_stream::RecordBatchStreamReader;
use arrow_buffer::{ArrowNativeType, Buffer, ScalarBuffer};
use arrow_data::ArrayData;
use arrow_schema::DataType;
use compelled_core::batch::{self, Run};
use compelled_core::graph::{Name, Value};
use numpy::{Element, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::{PyCapsule, PyString};

use super::chunk::{Chunk, Values};
use crate::convert::utf8;
use crate::errors::failure;

/// The cells that are looked at together, to learn their kind.
const BLOCK: usize = 256;

#[pyclass(frozen, module = "compelled._core.frames")]
pub struct Column {
    kind: DataType,
    /// The first row of each chunk, and the number of rows.
    starts: Vec<usize>,
    chunks: Vec<Chunk>,
}

#[pymethods]
impl Column {
    /// Takes the first column of a table that has `__arrow_c_stream__`, without a copy.
    #[staticmethod]
    fn of_arrow(table: &Bound<PyAny>) -> PyResult<Self> {
        let capsule = table.call_method0("__arrow_c_stream__")?;
        let stream = capsule
            .cast::<PyCapsule>()?
            .pointer_checked(Some(super::STREAM))?;
        // SAFETY: A capsule of this name holds an ArrowArrayStream, which its consumer may move out.
        #[allow(unsafe_code)]
        let reader = unsafe { RecordBatchStreamReader::from_raw(stream.as_ptr().cast()) };
        let read = || {
            let reader = reader.ok()?;
            let kind = reader.schema().fields().first()?.data_type().clone();
            Chunk::new(&ArrayData::new_empty(&kind), &kind)?;
            let chunks = reader.map(|batch| Chunk::new(&batch.ok()?.column(0).to_data(), &kind));
            let chunks = chunks.collect::<Option<_>>()?;
            Some(Self::new(kind, chunks))
        };
        read().ok_or_else(|| failure!(UnfitColumn))
    }

    /// Takes strings or an array of numbers, and perhaps each row's position among them, or -1.
    #[staticmethod]
    fn of_values(values: &Bound<PyAny>, codes: Option<&Bound<PyAny>>) -> PyResult<Self> {
        let (kind, cells) = if let Ok(numbers) = copied(values) {
            (DataType::Int64, Values::I64(numbers))
        } else if let Ok(numbers) = copied(values) {
            (DataType::UInt64, Values::U64(numbers))
        } else if let Ok(numbers) = copied(values) {
            (DataType::Float32, Values::F32(numbers))
        } else if let Ok(numbers) = copied(values) {
            (DataType::Float64, Values::F64(numbers))
        } else {
            let (mut ends, mut bytes) = (vec![0], Vec::new());
            for text in values.try_iter()? {
                bytes.extend_from_slice(&utf8(text?.cast::<PyString>()?)?);
                ends.push(bytes.len() as i64);
            }
            let texts = Values::LargeText(ends.into(), Buffer::from_vec(bytes));
            (DataType::LargeUtf8, texts)
        };
        let mut whole = Chunk::plain(values.len()?, cells);
        if let Some(codes) = codes {
            whole = Chunk::plain(codes.len()?, Values::I64(copied(codes)?)).coding(whole);
        }
        Ok(Self::new(kind, vec![whole]))
    }

    /// What the cells are as nodes: "strings", "integers", "missing" if that is all, or else "other".
    fn names(&self) -> &'static str {
        let kind = match &self.kind {
            DataType::Dictionary(_, values) => values,
            plain => plain,
        };
        let cells = self.chunks.iter().flat_map(|chunk| {
            (0..chunk.len).step_by(BLOCK).flat_map(|start| {
                let mut cells = Vec::new();
                chunk.read(start..chunk.len.min(start + BLOCK), &mut cells);
                cells.into_iter().flatten()
            })
        });
        let mut present = cells.filter(|name| !name.is_blank()).peekable();
        let is_whole = |name: Name| matches!(name.value(), Value::Integer(_));
        let has_no_type = kind.is_null() || kind.is_floating();
        match kind {
            _ if present.peek().is_none() && (has_no_type || self.len() > 0) => "missing",
            DataType::Utf8 | DataType::LargeUtf8 | DataType::Utf8View => "strings",
            _ if kind.is_integer() || (kind.is_floating() && present.all(is_whole)) => "integers",
            _ => "other",
        }
    }
}

impl Column {
    fn new(kind: DataType, chunks: Vec<Chunk>) -> Self {
        let mut starts = vec![0];
        for chunk in &chunks {
            starts.push(starts[starts.len() - 1] + chunk.len);
        }
        Self {
            kind,
            starts,
            chunks,
        }
    }

    /// The chunk that holds `row`, and its first row.
    fn chunk_at(&self, row: usize) -> (&Chunk, usize) {
        let at = self.starts.partition_point(|&start| start <= row) - 1;
        (&self.chunks[at], self.starts[at])
    }

    pub fn len(&self) -> usize {
        self.starts[self.chunks.len()]
    }
}

impl batch::Column for Column {
    fn read<'a>(&'a self, runs: &[Run], cells: &mut Vec<Option<Name<'a>>>) {
        for mut rows in runs.iter().map(|run| run.rows()) {
            while !rows.is_empty() {
                let (chunk, start) = self.chunk_at(rows.start);
                let end = rows.end.min(start + chunk.len);
                chunk.read(rows.start - start..end - start, cells);
                rows.start = end;
            }
        }
    }

    fn mark_changes(&self, run: Run, changes: &mut [bool]) {
        let rows = run.rows();
        let (chunk, start) = self.chunk_at(rows.start);
        if chunk
            .mark_changes(rows.start - start..rows.end - start, changes)
            .is_none()
        {
            batch::mark_changed_names(self, run, changes);
        }
    }
}

/// A copy, since another thread may write to a NumPy array while the GIL is released.
fn copied<T: Element + ArrowNativeType>(array: &Bound<PyAny>) -> PyResult<ScalarBuffer<T>> {
    Ok(array.extract::<PyReadonlyArray1<T>>()?.to_vec()?.into())
}
