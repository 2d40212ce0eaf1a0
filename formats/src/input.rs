//! From a file's bytes to text, for every reader: gzip, encodings, line ends and limits.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use tourgate_solver::judge::MAX_TOKEN_BYTES;

use crate::words::shown;

/// The most bytes of a file, packed or unpacked: ten million cities at a hundred bytes each.
pub const MAX_FILE_BYTES: usize = 1 << 30;
const CHUNK_BYTES: usize = 1 << 20;
/// The first chunk.
const SMALL_BYTES: usize = 1 << 14;
/// The most bytes of JSON or XML, which take many times their size in memory, and of a
/// spreadsheet's content.
pub(crate) const MAX_TREE_BYTES: usize = 128 << 20;
const GZIP: &[u8] = &[0x1f, 0x8b];
const ZIP: &[u8] = b"PK\x03\x04";
const NUMPY: &[u8] = b"\x93NUMPY";

/// What is wrong with a file's content.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{cause}", line.map_or(String::new(), |line| format!("line {line}: ")))]
#[non_exhaustive]
pub struct InputError {
    /// The line that is at fault, counted from 1, if there is one.
    pub line: Option<usize>,
    /// The fault, in words.
    pub cause: String,
}

impl InputError {
    /// A fault on one line, counted from 1.
    pub fn at(line: usize, cause: impl ToString) -> Self {
        Self { line: Some(line), cause: cause.to_string() }
    }

    /// A fault of the input as a whole.
    pub fn whole(cause: impl ToString) -> Self {
        Self { line: None, cause: cause.to_string() }
    }
}

/// Whether the path is `-`, which stands for standard input.
pub fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The lines that are not blank, trimmed, with their numbers.
pub(crate) fn numbered_lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(text.split('\n').map(str::trim_ascii)).filter(|(_, line)| !line.is_empty())
}

pub(crate) fn parse_number(token: &str) -> Result<f64, String> {
    if token.len() > MAX_TOKEN_BYTES {
        return Err(long_token());
    }
    // Web pages and word processors set a true minus sign.
    let typeset = |error| {
        token.strip_prefix('−').map_or(Err(error), |rest| fast_float2::parse(format!("-{rest}")))
    };
    fast_float2::parse(token)
        .or_else(typeset)
        .map_err(|_| format!("expected a number, and found {}", shown(token)))
}

fn long_token() -> String {
    format!("a token is longer than the limit of {MAX_TOKEN_BYTES} bytes")
}

/// Looks at the start of a long input, and may refuse it before the rest is read.
pub(crate) type Screen = fn(&str) -> Result<(), InputError>;

/// The text of a file, or of standard input for `-`.
pub fn load(path: &Path) -> Result<String, InputError> {
    load_screened(path, |_| Ok(()))?.into_text()
}

pub(crate) fn load_screened(path: &Path, screen: Screen) -> Result<Content, InputError> {
    if is_stdin(path) {
        return decode_screened(io::stdin().lock(), screen);
    }
    let file = File::open(path).map_err(InputError::whole)?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    if size > MAX_FILE_BYTES as u64 {
        return Err(too_large(MAX_FILE_BYTES));
    }
    decode_screened(file, screen)
}

pub(crate) enum Content {
    Text(String),
    /// Text that is not Unicode, read as Windows-1252.
    LegacyText(String),
    Numpy(Vec<u8>),
    Zip(Vec<u8>),
}

impl Content {
    pub(crate) fn into_text(self) -> Result<String, InputError> {
        match self {
            Self::Text(text) | Self::LegacyText(text) => Ok(text),
            Self::Numpy(_) => Err(InputError::whole("this is a NumPy array; save it as text")),
            Self::Zip(_) => Err(InputError::whole(
                "this is a zip archive or a spreadsheet; unpack it, or save it as CSV",
            )),
        }
    }
}

/// The text of an input, unpacked and with its encoding undone.
pub fn decode(input: impl Read) -> Result<String, InputError> {
    decode_screened(input, |_| Ok(()))?.into_text()
}

pub(crate) fn decode_screened(input: impl Read, screen: Screen) -> Result<Content, InputError> {
    let mut bytes = read_limited(input, screen)?;
    if bytes.starts_with(GZIP) {
        let unpacked = read_limited(flate2::read::MultiGzDecoder::new(&bytes[..]), screen);
        bytes = unpacked.map_err(|error| InputError {
            cause: format!("cannot unpack its gzip data: {}", error.cause),
            ..error
        })?;
    }
    if bytes.starts_with(ZIP) {
        return Ok(Content::Zip(bytes));
    } else if bytes.starts_with(NUMPY) {
        return Ok(Content::Numpy(bytes));
    } else if matches!(bytes[..], [0x80, 2..=5, ..]) {
        return Err(InputError::whole(
            "this is a Python pickle, which can run code and is never opened; save it with numpy.save",
        ));
    } else if bytes.starts_with(&[0xd0, 0xcf, 0x11, 0xe0]) {
        return Err(InputError::whole(
            "this is an old or encrypted Excel file; save it as .xlsx or CSV",
        ));
    }
    let encoding = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding).or(match bytes[..] {
        [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    });
    let is_legacy = encoding.is_none() && std::str::from_utf8(&bytes).is_err();
    let text = match encoding {
        Some(encoding) => encoding.decode(&bytes).0.into_owned(),
        None => String::from_utf8(bytes)
            .unwrap_or_else(|error| WINDOWS_1252.decode(error.as_bytes()).0.into_owned()),
    };
    if let Some(offset) = text.find('\0') {
        return Err(InputError::at(line_at(&text, offset), "this is not text: it has a zero byte"));
    }
    let has_bare_return =
        text.match_indices('\r').any(|(offset, _)| !text[offset + 1..].starts_with('\n'));
    let text = if has_bare_return { text.replace("\r\n", "\n").replace('\r', "\n") } else { text };
    Ok(if is_legacy { Content::LegacyText(text) } else { Content::Text(text) })
}

/// The line, from 1, that holds the byte at `offset`.
pub fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

fn read_limited(mut input: impl Read, screen: Screen) -> Result<Vec<u8>, InputError> {
    let mut bytes = Vec::new();
    let mut room = SMALL_BYTES;
    loop {
        // With a byte to spare, `read_to_end` finds the end without growing the buffer by itself.
        bytes.try_reserve(room + 1).map_err(|_| out_of_memory())?;
        let mut chunk = input.by_ref().take(room as u64);
        let count = chunk.read_to_end(&mut bytes).map_err(InputError::whole)?;
        let is_separator = |byte: &u8| byte.is_ascii_whitespace() || *byte == b',';
        let is_text = ![GZIP, ZIP, NUMPY].iter().any(|mark| bytes.starts_with(mark));
        let limit = if is_tree(&bytes) { MAX_TREE_BYTES } else { MAX_FILE_BYTES };
        if bytes.len() > limit {
            return Err(too_large(limit));
        } else if count < room {
            return Ok(bytes);
        } else if is_text && room == SMALL_BYTES {
            screen(&String::from_utf8_lossy(&bytes))?;
        } else if is_text && !bytes[bytes.len() - count..].iter().any(is_separator) {
            return Err(InputError::whole(long_token()));
        }
        room = CHUNK_BYTES;
    }
}

/// `Vec::push`, for a list that grows with the input.
pub(crate) fn push<T>(list: &mut Vec<T>, item: T) -> Result<(), InputError> {
    list.try_reserve(1).map_err(|_| out_of_memory())?;
    list.push(item);
    Ok(())
}

fn out_of_memory() -> InputError {
    InputError::whole("it is too large for the memory that this process may use")
}

pub(crate) fn too_large(limit: usize) -> InputError {
    InputError::whole(format!("it is larger than the limit of {} MB", limit >> 20))
}

fn is_tree(bytes: &[u8]) -> bool {
    matches!(bytes[..bytes.len().min(SMALL_BYTES)].trim_ascii_start(), [b'[' | b'{' | b'<', ..])
}
