// SPDX-License-Identifier: GPL-2.0

//! `status`: each card's state, gathered as JSON. The text for people is made from that.

use super::print;
use crate::{
    card::{Card, path_name},
    cli::Status,
    failure::Result,
    pixel::fourcc_name,
    sys::uapi::*,
};
use serde_json::{Value, json};
use std::path::Path;

fn view(card: &Card, index: u32) -> Result<Value> {
    let mode = card.view_mode(index)?;
    let buffers = card.view_buffers(index)?;
    let (window, shown) = card.view_window(index)?;
    let when = |flags: u32, flag: u32, value: u32| (flags & flag != 0).then_some(value);
    Ok(json!({
        "index": index,
        "shown": shown,
        "path": path_name(&mode),
        "source": match mode.source {
            BT8XX_SOURCE_OUTPUT => json!("output"),
            input => json!(input),
        },
        "window": { "x": window.x, "y": window.y, "width": window.width, "height": window.height },
        "order": mode.planeorder,
        "key": when(mode.modeflags, V4L2_PLMODE_CHROMAKEY, mode.keycolor),
        "source_key": when(mode.extendedflags, BT8XX_VIEW_SRC_CHROMAKEY, mode.keycolor),
        "alpha": when(mode.modeflags, V4L2_PLMODE_CONSTALPHA, mode.constalpha),
        "dmabufs": if buffers.memory == BT8XX_MEMORY_DMABUF { buffers.buffers } else { 0 },
    }))
}

/// What the output sends, and where that shows. Null if the node is closed to this user.
fn outgoing(card: &Card, views: &[Value], has_framebuffer: bool) -> Result<Value> {
    let Ok(Some(output)) = card.output() else {
        return Ok(Value::Null);
    };
    let (looped, streaming) = (
        output.control(BT8XX_CID_LOOP_THROUGH)? != 0,
        output.is_streaming()?,
    );
    let in_view = (views.iter()).any(|view| view["shown"] == true && view["source"] == "output");
    let in_corner = (looped || streaming) && has_framebuffer && !in_view;
    Ok(json!({ "loop_through": looped, "streaming": streaming, "in_corner": in_corner }))
}

fn describe(card: &Card) -> Result<Value> {
    let input = card.input()?;
    let inputs: Vec<_> = card.inputs()?.into_iter().map(|i| i.name).collect();
    let views = (0..BT8XX_VIEWS).map(|index| view(card, index));
    let views = views.collect::<Result<Vec<_>>>()?;
    let v4l2_framebuffer { base, fmt, .. } = card.framebuffer()?;
    Ok(json!({
        "device": card.path.to_string_lossy(),
        "output": card.output_path().map(|path| path.display().to_string()),
        "name": card.name,
        "address": card.address,
        "inputs": inputs,
        "input": input.index,
        "signal": input.signal,
        "standard": card.standard()?.name,
        "framebuffer": (!base.is_null()).then(|| json!({
            "base": format!("{base:p}"),
            "width": fmt.width,
            "height": fmt.height,
            "format": fourcc_name(fmt.pixelformat),
            "bytesperline": fmt.bytesperline,
        })),
        "outgoing": outgoing(card, &views, !base.is_null())?,
        "views": views,
    }))
}

fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Null => "none".into(),
        other => other.to_string(),
    }
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn view_text(view: &Value) -> String {
    if view["shown"] == false {
        return "hidden".into();
    }
    let source = match &view["source"] {
        Value::Number(input) => format!("input {input}"),
        other => plain(other),
    };
    let [x, y, width, height] =
        ["x", "y", "width", "height"].map(|name| view["window"][name].as_i64().unwrap_or(0));
    let path = plain(&view["path"]);
    let mut text = format!("{source}, {width}x{height}{x:+}{y:+}, path {path}");
    for (name, label) in [("key", "key"), ("source_key", "source key")] {
        if let Some(pixel) = view[name].as_u64() {
            text += &format!(", {label} {pixel:#x}");
        }
    }
    if let Some(alpha) = view["alpha"].as_u64() {
        text += &format!(", alpha {alpha}");
    }
    if view["dmabufs"] != 0 {
        text += &format!(", dma-bufs {}", view["dmabufs"]);
    }
    text
}

fn outgoing_text(outgoing: &Value) -> String {
    let source = match outgoing {
        Value::Null => return "unknown; cannot open the output".into(),
        _ if outgoing["loop_through"] == true => "the input (Loop Through)",
        _ if outgoing["streaming"] == true => "a program's frames",
        _ => "nothing",
    };
    let place = if outgoing["in_corner"] == true {
        ", shown in the screen's corner"
    } else {
        ""
    };
    format!("{source}{place}")
}

fn card_text(card: &Value) -> String {
    let [device, name, address] = ["device", "name", "address"].map(|name| plain(&card[name]));
    let mut text = format!("{device}: {name} at {address}");
    let mut line = |label: &str, value: String| text += &format!("\n  {label:<12} {value}");

    line("output", plain(&card["output"]));
    line("outgoing", outgoing_text(&card["outgoing"]));
    line("standard", plain(&card["standard"]));
    for (index, input) in items(&card["inputs"]).enumerate() {
        let state = match (card["input"] == index, card["signal"] == true) {
            (true, true) => ": selected, signal",
            (true, false) => ": selected, no signal",
            (false, _) => "",
        };
        line(&format!("input {index}"), plain(input) + state);
    }
    let framebuffer = &card["framebuffer"];
    let [width, height, format, base] =
        ["width", "height", "format", "base"].map(|name| plain(&framebuffer[name]));
    match framebuffer {
        Value::Null => line("framebuffer", "none".into()),
        _ => line(
            "framebuffer",
            format!("{width}x{height} {format} at {base}"),
        ),
    }
    for view in items(&card["views"]) {
        line(&format!("view {}", view["index"]), view_text(view));
    }
    text
}

pub fn run(device: Option<&Path>, options: &Status) -> Result {
    let cards = Card::find_all(device)?;
    let cards = cards.iter().map(describe).collect::<Result<Vec<_>>>()?;
    if options.json {
        return print(format_args!("{:#}", json!({ "cards": cards })));
    }
    print(cards.iter().map(card_text).collect::<Vec<_>>().join("\n\n"))
}
