// SPDX-License-Identifier: GPL-2.0

//! Decides what each view shows, and whether the chip or the CPU draws it.
//!
//! The planner is a pure function from *layers*, which describe the views that are shown, to
//! *placements*. It works from front to back: an opaque layer cuts a hole in those behind it, and a
//! translucent one draws those behind it into its blend group. A layer goes by DMA unless it needs
//! something that the chip cannot do.

use crate::{
    bt8xx::scaler::Scaling,
    pixel::{
        blend::BlendMode,
        format::PixelFormat,
        geometry::{
            Fields,
            Rect,
            Size, //
        },
        layout::Layout,
        region::Region, //
    }, //
};
use kernel::prelude::*;

/// The most instructions in a line that the chip is trusted to fetch in the line's time.
const MAX_LINE_INSTRUCTIONS: usize = 128;

/// On a native PCI bus: the time to fetch an instruction, and to move a byte.
const FETCH_NS: i64 = 400;
const BYTE_NS: i64 = 11;

/// The time in which a line's pixels enter the FIFO, whatever their number.
const LINE_NS: i64 = 52_000;

/// What the FIFO can take while the engine is busy: 128 dwords, less the 32 at which a write
/// starts.
const FIFO_BYTES: i64 = 384;

/// A part of an input's picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Live {
    pub(crate) input: u32,
    pub(crate) crop: Rect,
    /// `None` leaves the choice to the planner.
    pub(crate) fields: Option<Fields>,
    /// Unless one field is named, each is shown by itself as it arrives.
    pub(crate) field_rate: bool,
}

impl Live {
    /// The fields for a picture of `height` lines, if no other view has taken the top one.
    pub(crate) fn fields_for(self, height: u32) -> Fields {
        let by_height = if self.field_rate || height > self.crop.height / 2 {
            Fields::Both
        } else {
            Fields::Top
        };
        self.fields.unwrap_or(by_height)
    }
}

/// A view that is shown.
pub(crate) struct Layer<'a> {
    /// Layers with the same number are drawn in the same memory.
    pub(crate) stack: usize,
    /// The place in the stack. Of two layers with the same, the later one is in front.
    pub(crate) order: u32,
    pub(crate) layout: Layout,
    /// Whether the card may write to the memory itself.
    pub(crate) reachable: bool,
    /// With its left and right edges on dword edges.
    pub(crate) window: Rect,
    pub(crate) hidden: &'a Region,
    /// Whether `hidden` must be kept to the pixel, rather than grow to dword edges.
    pub(crate) exact: bool,
    pub(crate) blend: BlendMode,
    /// Where the graphics held the key when they were latched. It stands in for `blend`.
    pub(crate) latched_key: Option<&'a Region>,
    /// `None` for a picture that is already in memory.
    pub(crate) live: Option<Live>,
}

/// How a picture reaches the screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Path {
    Dma,
    /// Layers with the same `group` show through each other, and are drawn together.
    Compositor {
        group: usize,
    },
}

/// What makes one picture of a layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scan {
    /// All the fields that it takes from a frame.
    Frame,
    /// Each field, which the chip puts on the same rows as the other.
    AlignedField,
    /// Each field as it is. The compositor puts it in its place while it enlarges it.
    Field,
}

/// The picture that the chip is to deliver for a layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ScalerRequest {
    pub(crate) input: u32,
    pub(crate) crop: Rect,
    pub(crate) fields: Fields,
    pub(crate) scan: Scan,
    /// The bottom field will do in place of the top one, if it comes first.
    pub(crate) takes_either: bool,
    pub(crate) size: Size,
    /// One that the chip can write.
    pub(crate) format: PixelFormat,
}

impl ScalerRequest {
    /// The nearest that the chip can come to a picture of `size` and `format`.
    ///
    /// What the CPU has to scale or convert comes in 32-bit pixels.
    pub(crate) fn new(live: Live, size: Size, format: PixelFormat) -> Self {
        let fields = live.fields_for(size.height);
        let scan = match live.field_rate && fields == Fields::Both {
            false => Scan::Frame,
            true if size.height <= live.crop.height / 2 => Scan::AlignedField,
            true => Scan::Field,
        };
        let mut this = Self {
            input: live.input,
            crop: live.crop,
            fields,
            scan,
            takes_either: false,
            size,
            format,
        };
        let (least, greatest) = Scaling::limits(live.crop, this.is_woven());
        this.size = size.within(least, greatest);
        if this.size != size || format.chip().is_none() {
            this.format = PixelFormat::Xrgb8888;
        }
        this
    }

    /// Whether each field fills every second row of the picture.
    pub(crate) fn is_woven(&self) -> bool {
        self.fields == Fields::Both && self.scan == Scan::Frame
    }
}

/// What becomes of a layer.
#[derive(Debug)]
pub(crate) struct Placement {
    /// The layer's index.
    pub(crate) layer: usize,
    /// Within both the window and the screen.
    pub(crate) visible: Region,
    pub(crate) blend: BlendMode,
    pub(crate) path: Path,
    /// `None` if the layer is not live, or none of it is visible.
    pub(crate) request: Option<ScalerRequest>,
}

/// Places every layer. The result runs from front to back.
pub(crate) fn plan(layers: &[Layer<'_>]) -> Result<KVec<Placement>> {
    let mut placements = KVec::<Placement>::with_capacity(layers.len(), GFP_KERNEL_ACCOUNT)?;

    let mut last = None;
    while let Some((depth, layer)) = layers
        .iter()
        .enumerate()
        .map(|(index, layer)| ((layer.order, index), layer))
        .filter(|&(depth, _)| last.is_none_or(|last| depth < last))
        .max_by_key(|&(depth, _)| depth)
    {
        let placement = place(layers, depth.1, layer, &mut placements)?;
        placements.push(placement, GFP_KERNEL_ACCOUNT)?;
        last = Some(depth);
    }

    share_fields(layers, &mut placements);
    Ok(placements)
}

/// Places a layer behind those `in_front`, and joins the translucent ones that overlap it in one
/// blend group with it.
fn place(
    layers: &[Layer<'_>],
    index: usize,
    layer: &Layer<'_>,
    in_front: &mut [Placement],
) -> Result<Placement> {
    let format = layer.layout.format();
    let in_stack =
        |other: &Placement| layers.get(other.layer).map(|it| it.stack) == Some(layer.stack);

    let on_screen = layer.window.intersection(Rect::of(layer.layout.size()));
    let mut visible = Region::from_rect(on_screen.unwrap_or_default())?.without(layer.hidden)?;
    let mut blend = layer.blend;
    if let Some(keyed) = layer.latched_key {
        visible = visible.intersection(keyed)?;
        blend = BlendMode::default();
    }
    let is_cover = |it: &&Placement| in_stack(it) && it.blend.is_opaque();
    for cover in in_front.iter().filter(is_cover) {
        visible = visible.without(&cover.visible)?;
    }

    let own_group = Path::Compositor { group: index };
    let mut shows_through = false;
    for at in 0..in_front.len() {
        let Some(translucent) = in_front.get(at).filter(|it| in_stack(it)) else {
            continue;
        };
        if translucent.blend.is_opaque() || translucent.visible.intersection(&visible)?.is_empty() {
            continue;
        }

        shows_through = true;
        let joined = translucent.path;
        for member in in_front.iter_mut().filter(|it| it.path == joined) {
            member.path = own_group;
        }
    }

    let size = layer.window.size();
    let request = layer.live.map(|it| ScalerRequest::new(it, size, format));
    // A global alpha of 0 stays with the compositor, which keeps the graphics for a later fade.
    let by_dma = blend == BlendMode::default()
        && !shows_through
        && request.is_some_and(|request| request.size == size && request.format == format)
        && dma_can_draw(layer, &visible);
    if by_dma {
        visible = visible.aligned(format.alignment() as u32)?;
    }

    Ok(Placement {
        layer: index,
        request: request.filter(|_| !visible.is_empty()),
        visible,
        blend,
        path: if by_dma { Path::Dma } else { own_group },
    })
}

fn dma_can_draw(layer: &Layer<'_>, visible: &Region) -> bool {
    let format = layer.layout.format();
    let keyed = layer.latched_key.is_some();
    let must_be_exact = layer.exact || keyed;
    // The chip can spare a whole byte of alpha, but not a single bit.
    let loses_alpha = keyed && format == PixelFormat::Argb1555;

    layer.reachable
        && !loses_alpha
        && !visible.has_more_runs_than(MAX_LINE_INSTRUCTIONS, layer.window)
        && fifo_keeps_up(visible, layer.window, format.bytes_per_pixel() as i64)
        && (!must_be_exact || visible.is_aligned(format.alignment() as u32))
}

/// Whether the FIFO holds the pixels that arrive while the engine fetches each line's instructions.
///
/// The wider and deeper the window, the faster they arrive, and the fewer edges may lie close
/// together.
fn fifo_keeps_up(visible: &Region, window: Rect, depth: i64) -> bool {
    // Times are in nanoseconds, multiplied by the bytes in a line.
    let line_bytes = i64::from(window.width) * depth;
    let gain_per_pixel = (LINE_NS - BYTE_NS * line_bytes) * depth;

    // So many fit the FIFO even if all their edges lie together, so most bands need no closer look.
    let fetches = FIFO_BYTES * LINE_NS / (FETCH_NS * line_bytes).max(1);
    let harmless_spans = match gain_per_pixel >= 0 {
        true => (fetches - 1).max(0) as usize / 2,
        false => 0,
    };

    let (rows, mut bands) = (visible.rows(), visible.descend());
    let mut y = rows.start;
    while y < rows.end {
        let (mut spans, band_end) = bands.rows_from(y);
        if spans.len() <= harmless_spans {
            spans = &[];
        }
        let (mut at, mut backlog) = (i64::from(window.left), FETCH_NS * line_bytes);
        let edges = spans.iter().flat_map(|it| [it.start(), it.end()]);
        for edge in edges.map(i64::from) {
            if edge != at && edge != window.right() {
                backlog = (backlog - (edge - at) * gain_per_pixel).max(0) + FETCH_NS * line_bytes;
                at = edge;
            }
            if backlog > FIFO_BYTES * LINE_NS {
                return false;
            }
        }
        y = band_end;
    }
    true
}

/// Moves layers that could use either field to the bottom one where that lets two share a frame.
/// Those that take turns with other inputs are left to take whichever comes first.
fn share_fields(layers: &[Layer<'_>], placements: &mut [Placement]) {
    for (index, layer) in layers.iter().enumerate() {
        let Some(live) = layer.live.filter(|live| live.fields.is_none()) else {
            continue;
        };
        let earlier_on = |fields| {
            let earlier = placements.iter().filter(|it| it.layer < index);
            earlier
                .filter_map(|it| it.request)
                .filter(|request| request.input == live.input && request.fields == fields)
                .count()
        };
        let moves = earlier_on(Fields::Top) > earlier_on(Fields::Bottom);
        let mut requests = placements.iter().filter_map(|it| it.request);
        let takes_turns = requests.any(|it| it.input != live.input);

        let own = placements.iter_mut().find(|it| it.layer == index);
        match own.and_then(|it| it.request.as_mut()) {
            Some(request) if request.fields != Fields::Top => {}
            Some(request) if moves => request.fields = Fields::Bottom,
            Some(request) => request.takes_either = takes_turns,
            None => {}
        }
    }
}
