//! The cells of one Arrow array, read where they lie.

use std::ops::Range;

use arrow_buffer::{ArrowNativeType, BooleanBuffer, Buffer, NullBuffer, ScalarBuffer};
use arrow_data::ArrayData;
use arrow_schema::DataType;
use compelled_core::batch::mark_changed;
use compelled_core::graph::{Name, Value};

/// A view holds a text of up to this many bytes itself.
const INLINE: usize = 12;

pub struct Chunk {
    pub len: usize,
    nulls: Option<NullBuffer>,
    values: Values,
    /// What the values stand for, if they are codes.
    dictionary: Option<Box<Chunk>>,
}

/// Arrow's layouts. Those of text also serve for binary data.
pub enum Values {
    Null,
    Bits(BooleanBuffer),
    I8(ScalarBuffer<i8>),
    I16(ScalarBuffer<i16>),
    I32(ScalarBuffer<i32>),
    I64(ScalarBuffer<i64>),
    U8(ScalarBuffer<u8>),
    U16(ScalarBuffer<u16>),
    U32(ScalarBuffer<u32>),
    U64(ScalarBuffer<u64>),
    F32(ScalarBuffer<f32>),
    F64(ScalarBuffer<f64>),
    /// Dates, decimals and the like, which are equal if their bytes are.
    Fixed(usize, Buffer),
    Text(ScalarBuffer<i32>, Buffer),
    LargeText(ScalarBuffer<i64>, Buffer),
    Views(ScalarBuffer<u128>, Vec<Buffer>),
}

impl Chunk {
    /// `None` for a type whose cells are not single values, such as lists.
    pub fn new(data: &ArrayData, kind: &DataType) -> Option<Self> {
        fn first<T: ArrowNativeType>(data: &ArrayData, more: usize) -> ScalarBuffer<T> {
            ScalarBuffer::new(data.buffers()[0].clone(), data.offset(), data.len() + more)
        }
        let buffer = |at: usize| data.buffers()[at].clone();
        let fixed = |width| Values::Fixed(width, buffer(0).slice(width * data.offset()));
        let values = match kind {
            DataType::Null => Values::Null,
            DataType::Boolean => {
                Values::Bits(BooleanBuffer::new(buffer(0), data.offset(), data.len()))
            }
            DataType::Int8 => Values::I8(first(data, 0)),
            DataType::Int16 => Values::I16(first(data, 0)),
            DataType::Int32 => Values::I32(first(data, 0)),
            DataType::Int64 => Values::I64(first(data, 0)),
            DataType::UInt8 => Values::U8(first(data, 0)),
            DataType::UInt16 => Values::U16(first(data, 0)),
            DataType::UInt32 => Values::U32(first(data, 0)),
            DataType::UInt64 => Values::U64(first(data, 0)),
            DataType::Float32 => Values::F32(first(data, 0)),
            DataType::Float64 => Values::F64(first(data, 0)),
            DataType::Utf8 | DataType::Binary => Values::Text(first(data, 1), buffer(1)),
            DataType::LargeUtf8 | DataType::LargeBinary => {
                Values::LargeText(first(data, 1), buffer(1))
            }
            DataType::Utf8View | DataType::BinaryView => {
                Values::Views(first(data, 0), data.buffers()[1..].to_vec())
            }
            DataType::Dictionary(codes, values) => {
                let dictionary = Self::new(&data.child_data()[0], values)?;
                let is_plain = dictionary.dictionary.is_none();
                return is_plain.then_some(Self::new(data, codes)?.coding(dictionary));
            }
            DataType::FixedSizeBinary(width) => fixed(usize::try_from(*width).ok()?),
            other => fixed(other.primitive_width()?),
        };
        let nulls = data.nulls().cloned();
        Some(Self {
            nulls,
            ..Self::plain(data.len(), values)
        })
    }

    pub fn plain(len: usize, values: Values) -> Self {
        Self {
            len,
            nulls: None,
            values,
            dictionary: None,
        }
    }

    /// Makes the values stand for the cells of `dictionary`.
    pub fn coding(mut self, dictionary: Self) -> Self {
        self.dictionary = Some(Box::new(dictionary));
        self
    }

    /// Appends the cells of `rows`.
    pub fn read<'a>(&'a self, rows: Range<usize>, cells: &mut Vec<Option<Name<'a>>>) {
        let start = cells.len();
        cells.resize(start + rows.len(), None);
        let cells = &mut cells[start..];
        self.fill(cells, |at, _| Some(rows.start + at));
        if let Some(dictionary) = &self.dictionary {
            // pandas has a negative code for a missing value.
            dictionary.fill(cells, |_, code| match code?.value() {
                Value::Integer(code) => usize::try_from(code).ok(),
                Value::Text(_) => None,
            });
        }
    }

    /// As `Column::mark_changes`, if these are plain numbers or codes of the usual widths.
    pub fn mark_changes(&self, rows: Range<usize>, changes: &mut [bool]) -> Option<()> {
        match &self.values {
            _ if self
                .nulls
                .as_ref()
                .is_some_and(|nulls| nulls.null_count() > 0) =>
            {
                return None;
            }
            Values::I32(values) => mark_changed(values.get(rows)?, changes),
            Values::I64(values) => mark_changed(values.get(rows)?, changes),
            Values::U32(values) => mark_changed(values.get(rows)?, changes),
            Values::U64(values) => mark_changed(values.get(rows)?, changes),
            _ => return None,
        }
        Some(())
    }

    /// Replaces each cell by that of the row that `row_of` gives for its position and content.
    fn fill<'a>(
        &'a self,
        cells: &mut [Option<Name<'a>>],
        row_of: impl Fn(usize, Option<Name>) -> Option<usize>,
    ) {
        let nulls = self.nulls.as_ref();
        // Each layout gets a loop of its own.
        macro_rules! each {
            (|$row:ident| $name:expr) => {
                for (at, cell) in cells.iter_mut().enumerate() {
                    *cell = match row_of(at, *cell) {
                        Some($row) if nulls.is_none_or(|nulls| nulls.is_valid($row)) => Some($name),
                        _ => None,
                    };
                }
            };
        }
        match &self.values {
            Values::Null => cells.fill(None),
            Values::Bits(bits) => each!(|row| u8::from(bits.value(row)).into()),
            Values::I8(values) => each!(|row| values[row].into()),
            Values::I16(values) => each!(|row| values[row].into()),
            Values::I32(values) => each!(|row| values[row].into()),
            Values::I64(values) => each!(|row| values[row].into()),
            Values::U8(values) => each!(|row| values[row].into()),
            Values::U16(values) => each!(|row| values[row].into()),
            Values::U32(values) => each!(|row| values[row].into()),
            Values::U64(values) => each!(|row| values[row].into()),
            Values::F32(values) => each!(|row| float(values, row, f32::MANTISSA_DIGITS)),
            Values::F64(values) => each!(|row| float(values, row, f64::MANTISSA_DIGITS)),
            Values::Fixed(width, bytes) => {
                each!(|row| Name::within(bytes, width * row..width * (row + 1)));
            }
            Values::Text(ends, bytes) => each!(|row| text(ends, bytes, row)),
            Values::LargeText(ends, bytes) => each!(|row| text(ends, bytes, row)),
            Values::Views(views, buffers) => each!(|row| view(views, buffers, row)),
        }
    }
}

#[inline(always)]
fn view<'a>(views: &'a ScalarBuffer<u128>, buffers: &'a [Buffer], row: usize) -> Name<'a> {
    let field = |at: u32| (views[row] >> (32 * at)) as u32 as usize;
    let (bytes, start) = match field(0) <= INLINE {
        true => (views.inner(), 16 * row + 4),
        false => (&buffers[field(2)], field(3)),
    };
    Name::within(bytes, start..start + field(0))
}

#[inline(always)]
fn text<'a, T: ArrowNativeType>(ends: &[T], bytes: &'a [u8], row: usize) -> Name<'a> {
    Name::within(bytes, ends[row].as_usize()..ends[row + 1].as_usize())
}

/// pandas turns integers into floats to make room for NaN. A float that is no integer, or so large
/// that it may stand for several, is taken as its bytes.
fn float<T: ArrowNativeType + Into<f64>>(
    values: &ScalarBuffer<T>,
    row: usize,
    digits: u32,
) -> Name<'_> {
    let (value, width): (f64, _) = (values[row].into(), size_of::<T>());
    match value {
        _ if value.is_nan() => "".into(),
        _ if (value as i64) as f64 == value && value.abs() < (1u64 << digits) as f64 => {
            (value as i64).into()
        }
        _ => Name::within(values.inner(), width * row..width * (row + 1)),
    }
}
