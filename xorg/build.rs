// SPDX-License-Identifier: GPL-2.0

//! Generates the Rust view of the server's and the driver's headers.

use std::{env, error::Error, path::PathBuf, process::Command};

const FUNCTIONS: &str = "AddResource|AdjustWaitForDelay|(Create|Copy|Free|Validate)GC|\
    dixRegisterPrivateKey|FakeClientID|LoaderSymbol|LoadExtensionList|LogMessage|NameForAtom|\
    (Register|Remove)BlockAndWakeupHandlers|SetNotifyFd|xf86FindOptionValue|xf86ScreenToScrn|\
    XvdiStopVideo|XvGetRTPort|XvGetScreenKey|XvScreenInit";

const VARIABLES: &str = "currentTime|noXvExtension|screenInfo|serverClient|\
    (ABI_CLASS|BT8XX|DRAWABLE|FB|GC|MOD_CLASS|MODINFO|UDMABUF|V4L2|VALUE|X_NOTIFY|XORG_VERSION|Xv).*|\
    Bad.*|Success|TrueColor|ZPixmap";

const TYPES: &str = "(bt8xx|fb|udmabuf|v4l2)_.*|(Box|DevPrivateKey|Visual)Rec|XF86ModuleData|\
    Xv(Attribute|Port|Screen)Rec.*";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=bindings.h");
    println!("cargo::rerun-if-changed=../include/uapi");
    println!("cargo::rerun-if-changed=/usr/include/xorg/xorg-server.h");

    let status = Command::new("bindgen")
        .args(["bindings.h", "--with-derive-default", "--no-derive-debug"])
        .args(["--no-prepend-enum-name", "--no-doc-comments"])
        .args(["--no-layout-tests", "--generate-cstr"])
        .args(["--rust-target", "1.85", "--rust-edition", "2024"])
        .args(["--allowlist-function", FUNCTIONS])
        .args(["--allowlist-var", VARIABLES])
        .args(["--allowlist-type", TYPES])
        .args(["--formatter", "none", "--output"])
        .arg(PathBuf::from(env::var("OUT_DIR")?).join("bindings.rs"))
        .args(["--", "-D_GNU_SOURCE", "-I../include/uapi"])
        .args(["-I/usr/include/xorg", "-I/usr/include/pixman-1"])
        .status()
        .map_err(|error| format!("cannot run bindgen: {error}"))?;
    if !status.success() {
        return Err("bindgen failed; is xserver-xorg-dev installed?".into());
    }
    Ok(())
}
