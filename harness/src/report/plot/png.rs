//! A drawing with text, as PNG.

use std::path::Path;

use crate::error::{Result, bail};

/// Pixels for each unit of the SVG, which gives about 300 dots an inch in print.
#[cfg(feature = "png")]
const SCALE: f32 = 3.0;
#[cfg(feature = "png")]
const PREFERRED_FONTS: [&str; 5] =
    ["Helvetica", "Arial", "Liberation Sans", "DejaVu Sans", "Noto Sans"];

/// Whether a plot's name asks for a PNG, and not an SVG.
pub(super) fn is_png(path: &Path) -> Result<bool> {
    match path.extension().map(|extension| extension.to_ascii_lowercase()) {
        Some(extension) if extension == "png" || extension == "svg" => Ok(extension == "png"),
        _ => bail!(Usage, "--plot {} must end in .svg or .png", path.display()),
    }
}

/// Fails if no PNG with text can be drawn here.
pub(super) fn check() -> Result<()> {
    from_svg(r#"<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"/>"#).map(|_| ())
}

#[cfg(feature = "png")]
pub(super) fn from_svg(svg: &str) -> Result<Vec<u8>> {
    use resvg::usvg;
    use tiny_skia::{Pixmap, Transform};

    use crate::error::error;

    let mut options = usvg::Options::default();
    let fonts = options.fontdb_mut();
    fonts.load_system_fonts();
    let families: Vec<_> =
        fonts.faces().flat_map(|face| &face.families).map(|family| family.0.clone()).collect();
    let preferred = PREFERRED_FONTS.iter().find_map(|name| families.iter().find(|own| own == name));
    fonts.set_sans_serif_family(preferred.or(families.first()).ok_or(error!(
        Unavailable,
        "a chart as PNG needs a font, and this machine has none; install one, or plot to an .svg"
    ))?);
    let cannot = |cause: String| error!(Io, "cannot draw the chart: {cause}");
    let tree = usvg::Tree::from_str(svg, &options).map_err(|cause| cannot(cause.to_string()))?;
    let [width, height] =
        [tree.size().width(), tree.size().height()].map(|side| (side * SCALE).ceil() as u32);
    let mut pixmap = Pixmap::new(width, height).ok_or(cannot("it is too large".to_owned()))?;
    resvg::render(&tree, Transform::from_scale(SCALE, SCALE), &mut pixmap.as_mut());
    pixmap.encode_png().map_err(|cause| cannot(cause.to_string()))
}

#[cfg(not(feature = "png"))]
pub(super) fn from_svg(_: &str) -> Result<Vec<u8>> {
    bail!(Usage, "tourgate was built without its `png` feature; plot to an .svg")
}
