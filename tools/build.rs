// SPDX-License-Identifier: GPL-2.0

//! Generates the Rust view of the driver's public header.

use std::{env, path::PathBuf, process::Command};

fn main() {
    println!("cargo::rerun-if-changed=uapi.h");
    println!("cargo::rerun-if-changed=../include/uapi");
    println!("cargo::rerun-if-env-changed=BINDGEN");

    let output = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    let status = Command::new(env::var_os("BINDGEN").unwrap_or("bindgen".into()))
        .args(["uapi.h", "--with-derive-default", "--no-derive-debug"])
        .args(["--no-prepend-enum-name", "--no-doc-comments"])
        .args(["--formatter", "none", "--output"])
        .arg(output.join("uapi.rs"))
        .args([
            "--allowlist-var",
            "(BT8XX|EV|KEY|UDMABUF|V4L2|VALUE|VT)_.*|(FB|KD).*",
        ])
        .args(["--allowlist-type", "(bt8xx|fb|udmabuf|vt)_.*|v4l2_view.*"])
        .args(["--allowlist-file", ".*/videodev2.h"])
        .args(["--", "-I../include/uapi"])
        .status()
        .expect("cannot run bindgen; install it, or name it in BINDGEN");
    assert!(status.success(), "bindgen failed");
}
