//! A Parquet file as a table of data.
//!
//! Columns are decoded one at a time, as Arrow arrays. A polars `DataFrame` would need a build feature for each type
//! in the file, whether or not its column is used.

use std::{
    io::Cursor,
    panic::{self, AssertUnwindSafe},
    slice,
};

use polars::prelude::{PolarsResult, pf16};
use polars_arrow::{
    array::{Array, BinaryViewArray, BooleanArray, PrimitiveArray, Utf8ViewArray, get_value_display},
    datatypes::{ArrowDataType as Type, Field},
    types::{NativeType, i256},
};
use polars_parquet::read::{
    BasicDecompressor, FileMetadata, PageReader, column_iter_to_arrays, infer_schema, read_metadata,
    schema::parquet_to_arrow_schema,
};
use study_data::{Table, Values};

/// The table in `bytes`. Only the footer is read now, and each column when it is selected.
pub fn read_parquet(bytes: Vec<u8>, name: &str) -> Result<Table, String> {
    let metadata = guarded(|| read_metadata(&mut Cursor::new(&bytes)))
        .map_err(|reason| format!("{name}: cannot read it as Parquet: {reason}"))?;
    let fields = fields(&metadata);

    let names = fields.iter().map(|field| field.name.to_string()).collect();
    let rows = metadata.num_rows;
    let decode = move |place: usize| column(&bytes, &metadata, &fields[place]);
    Table::from_decoder(name, names, rows, decode).map_err(|error| error.to_string())
}

/// Every column of a file of results, with its name.
pub fn read_columns(bytes: &[u8]) -> Result<Vec<(String, Values)>, String> {
    let metadata = guarded(|| read_metadata(&mut Cursor::new(bytes)))?;
    let named = |field: &Field| Ok((field.name.to_string(), column(bytes, &metadata, field)?));
    fields(&metadata).iter().map(named).collect()
}

/// The result of `read`, or why there is none. polars panics on some damaged files.
fn guarded<T>(read: impl FnOnce() -> PolarsResult<T>) -> Result<T, String> {
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let result = panic::catch_unwind(AssertUnwindSafe(read));
    panic::set_hook(hook);
    result.map_err(|_| "it is damaged".to_owned())?.map_err(|error| error.to_string())
}

/// Each column with the type to decode it as.
fn fields(metadata: &FileMetadata) -> Vec<Field> {
    // Arrow's own schema, where a writer left one, is needed only for the types that Parquet's does not show.
    let declared = guarded(|| infer_schema(metadata)).unwrap_or_default();
    let refine = |mut field: Field| {
        match (declared.get(&field.name).map(Field::dtype), &field.dtype) {
            (Some(kind @ (Type::Duration(_) | Type::Float16 | Type::Int128 | Type::UInt128)), _) => {
                field.dtype = kind.clone();
            }
            (_, &Type::Decimal(digits @ 39.., scale)) => field.dtype = Type::Decimal256(digits, scale),
            _ => {}
        }
        field
    };

    // One at a time, since a schema would merge columns of the same name.
    let each = metadata.schema().fields().iter().map(|field| parquet_to_arrow_schema(slice::from_ref(field)));
    each.flat_map(|schema| schema.into_iter_values()).map(refine).collect()
}

fn column(bytes: &[u8], metadata: &FileMetadata, field: &Field) -> Result<Values, String> {
    match field.dtype {
        Type::Duration(_) => {
            return Err("it holds durations; save them as numbers, in a unit of your choice".into());
        }
        ref kind if kind.is_nested() => {
            return Err(
                "it holds lists or records; save the numbers that you need as columns of their own".into()
            );
        }
        _ => {}
    }

    let decode = || {
        let mut arrays = Vec::new();
        let chunks = metadata.row_groups.iter().flat_map(|group| group.columns_under_root_iter(&field.name));
        for chunk in chunks.flatten().filter(|chunk| chunk.num_values() > 0) {
            let range = chunk.byte_range();
            let pages = bytes[range.start as usize..range.end as usize].to_vec();
            let pages = PageReader::new(Cursor::new(pages.into()), chunk, Vec::new(), usize::MAX);
            let pages = vec![BasicDecompressor::new(pages, Vec::new())];
            let types = vec![&chunk.descriptor().descriptor.primitive_type];
            arrays.extend(column_iter_to_arrays(pages, types, field.clone(), None)?.0);
        }

        Ok(match arrays.iter().map(|array| numbers(&**array)).collect::<Option<Vec<_>>>() {
            Some(parts) => Values::Numbers(parts.concat()),
            None => Values::Text(arrays.iter().flat_map(|array| texts(&**array)).collect()),
        })
    };
    guarded(decode).map_err(|reason| format!("cannot read it as Parquet: {reason}"))
}

/// The values of an array of numbers, with NaN for a null; `None` for another type.
fn numbers(array: &dyn Array) -> Option<Vec<f64>> {
    // Through text, a decimal is rounded once, to the double that the same digits in a CSV file give.
    let decimal = |digits: String, scale: usize| format!("{digits}e-{scale}").parse().unwrap_or(f64::NAN);

    match *array.dtype() {
        Type::Float64 => convert(array, |x: f64| x),
        Type::Float32 => convert(array, |x: f32| x.into()),
        Type::Float16 => convert(array, |x: pf16| f32::from(x).into()),
        Type::Int8 => convert(array, |x: i8| x.into()),
        Type::Int16 => convert(array, |x: i16| x.into()),
        Type::Int32 => convert(array, |x: i32| x.into()),
        Type::Int64 => convert(array, |x: i64| x as f64),
        Type::Int128 => convert(array, |x: i128| x as f64),
        Type::UInt8 => convert(array, |x: u8| x.into()),
        Type::UInt16 => convert(array, |x: u16| x.into()),
        Type::UInt32 => convert(array, |x: u32| x.into()),
        Type::UInt64 => convert(array, |x: u64| x as f64),
        Type::UInt128 => convert(array, |x: u128| x as f64),
        Type::Decimal(_, scale) => convert(array, |x: i128| decimal(x.to_string(), scale)),
        Type::Decimal256(_, scale) => convert(array, |x: i256| decimal(x.0.to_string(), scale)),
        Type::Boolean => {
            let truths = array.as_any().downcast_ref::<BooleanArray>()?;
            Some(truths.iter().map(|truth| truth.map_or(f64::NAN, f64::from)).collect())
        }
        _ => None,
    }
}

fn convert<T: NativeType>(array: &dyn Array, number: impl Fn(T) -> f64) -> Option<Vec<f64>> {
    let values = array.as_any().downcast_ref::<PrimitiveArray<T>>()?;
    Some(values.iter().map(|value| value.map_or(f64::NAN, |&value| number(value))).collect())
}

/// Text as it is, and dates and times as they are written. So they can be labels, but are never taken for numbers.
fn texts(array: &dyn Array) -> Vec<Option<String>> {
    if let Some(texts) = array.as_any().downcast_ref::<Utf8ViewArray>() {
        return texts.iter().map(|text| text.map(String::from)).collect();
    }
    if let Some(texts) = array.as_any().downcast_ref::<BinaryViewArray>() {
        return texts.iter().map(|text| text.map(|text| String::from_utf8_lossy(text).into())).collect();
    }

    let display = get_value_display::<String>(array, "");
    let shown = |row: usize| {
        let mut text = String::new();
        (array.is_valid(row) && display(&mut text, row).is_ok()).then_some(text)
    };
    (0..array.len()).map(shown).collect()
}
