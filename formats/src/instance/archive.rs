//! What comes zipped: a spreadsheet, or NumPy's `.npz`.

use std::io::{self, Cursor, Read};

use calamine::{Data, Reader, SheetVisible, Xlsx};
use zip::ZipArchive;

use super::numpy;
use super::reading::choose_part;
use super::table::{self, Grid};
use crate::input::{InputError, MAX_FILE_BYTES, MAX_TREE_BYTES, too_large};
use crate::instance::reading::Reading;
use crate::options::ReadOptions;
use crate::words::{shown, some_of};

/// The most that an archive may grow by when it is unpacked. Real coordinates pack to a tenth at
/// best, and a spreadsheet's markup to a fiftieth.
const MOST_RATIO: usize = 200;
const ALWAYS_ALLOWED_BYTES: usize = 8 << 20;

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

fn damaged(cause: impl ToString) -> InputError {
    InputError::whole(format!("cannot unpack it: {}", cause.to_string()))
}

pub(super) fn parse(
    bytes: &[u8],
    name: &str,
    options: &ReadOptions,
) -> Result<Reading, InputError> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let is_workbook = archive.index_for_name("xl/workbook.xml").is_some();
    check_size(
        &mut archive,
        bytes.len(),
        if is_workbook { MAX_TREE_BYTES } else { MAX_FILE_BYTES },
    )?;
    if is_workbook { workbook(bytes, name, options) } else { arrays(&mut archive, name, options) }
}

/// Each member is unpacked once to nowhere, since its declared size may be a lie.
fn check_size(archive: &mut Archive<'_>, packed: usize, limit: usize) -> Result<(), InputError> {
    let allowed = limit.min(ALWAYS_ALLOWED_BYTES + MOST_RATIO.saturating_mul(packed));
    let mut left = allowed as u64;
    for index in 0..archive.len() {
        let member = archive.by_index(index).map_err(damaged)?;
        let declared = member.size();
        let size = if declared > left {
            declared
        } else {
            io::copy(&mut member.take(left + 1), &mut io::sink()).map_err(damaged)?
        };
        left = left.checked_sub(size).ok_or_else(|| {
            if allowed == limit {
                damaged(too_large(limit))
            } else {
                damaged(format!("it would grow more than {MOST_RATIO} times"))
            }
        })?;
    }
    Ok(())
}

fn arrays(
    archive: &mut Archive<'_>,
    name: &str,
    options: &ReadOptions,
) -> Result<Reading, InputError> {
    let members = (0..archive.len()).filter_map(|index| {
        Some((index, archive.by_index(index).ok()?.name().ok()?.strip_suffix(".npy")?.to_owned()))
    });
    let members: Vec<_> = members.collect();
    if members.is_empty() {
        return Err(InputError::whole(
            "this zip archive is no .xlsx or .npz; unpack it, or save it as CSV",
        ));
    }
    let names: Vec<_> = members.iter().map(|member| member.1.as_str()).collect();
    let (index, array) = &members[choose_part(&names, options.part.as_deref(), "array")?];
    let mut bytes = Vec::new();
    archive.by_index(*index).map_err(damaged)?.read_to_end(&mut bytes).map_err(damaged)?;
    Ok(numpy::parse(&bytes, name, options)?.within(&format!("the array {}", shown(array))))
}

/// A sheet's rows keep their numbers, as the lines of a table.
fn workbook(bytes: &[u8], name: &str, options: &ReadOptions) -> Result<Reading, InputError> {
    let mut book: Xlsx<_> = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut sheets = Vec::new();
    let mut room = MAX_TREE_BYTES;
    let is_named =
        |name: &str| options.part.as_ref().is_some_and(|part| part.eq_ignore_ascii_case(name));
    let mut listed = book.sheets_metadata().to_vec();
    listed.retain(|sheet| sheet.visible == SheetVisible::Visible || is_named(&sheet.name));
    let hidden =
        book.sheets_metadata().iter().filter(|sheet| sheet.visible != SheetVisible::Visible);
    let hidden = some_of(&hidden.map(|sheet| shown(&sheet.name)).collect::<Vec<_>>());
    for sheet in listed.into_iter().map(|sheet| sheet.name) {
        // A sheet that is a chart has no cells.
        let Ok(mut cells) = book.worksheet_cells_reader(&sheet) else { continue };
        let mut grid = Grid::with_room(room);
        let mut numbers = 0;
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            let (row, column) = cell.get_position();
            let value = cell_text(&Data::from(cell.get_value().clone()));
            numbers += usize::from(value.contains(|letter: char| letter.is_ascii_digit()));
            if !value.is_empty() {
                grid.put(row as usize, column as usize, &value)?;
            }
        }
        let text = grid.into_text();
        room = room.saturating_sub(text.len());
        sheets.extend((numbers > 1).then_some((sheet, text)));
    }
    if sheets.is_empty() && !hidden.is_empty() {
        return Err(InputError::whole(format!(
            "no visible sheet holds points or distances; --part names a hidden one: {hidden}"
        )));
    }
    let names: Vec<_> = sheets.iter().map(|sheet| sheet.0.as_str()).collect();
    let (sheet, text) = sheets.swap_remove(choose_part(&names, options.part.as_deref(), "sheet")?);
    Ok(table::parse(text, name, options)?.within(&format!("the sheet {}", shown(&sheet))))
}

/// A date is stored as a count of days, which must not pass for a coordinate: a spreadsheet turns
/// `12.5` into the 12th of May. A time of day or a duration may be a cost.
fn cell_text(value: &Data) -> String {
    match value {
        Data::DateTime(date) if date.is_datetime() && date.as_f64() >= 1.0 => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            format!("the date {year}-{month:02}-{day:02}")
        }
        other => other.to_string(),
    }
}
