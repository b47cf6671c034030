// SPDX-License-Identifier: GPL-2.0

//! The known boards. One with several chips appears as that many cards.
//!
//! An entry has the card number, the name, the title and the multiplexer's code for each input, and
//! then whatever else the board has; `board.rs` explains those words. `sound` takes the pins, and
//! their levels for television, radio, the line input and silence. `tuner` takes a type of the
//! kernel's `Documentation/admin-guide/media/tuner-cardlist.rst`.

use super::{
    board::{
        board,
        unserved,
        Board,
        Crystal::*,
        Detect::*,
        Unserved::*, //
    },
    sound::*,
    start_up::*,
    video_switch::{
        SharedSwitch::*,
        VideoSwitch::{
            Ivc120,
            Master,
            Rv605,
            Slave,
            Td3116, //
        },
        *, //
    }, //
};

/// Unlike bttv's, it assumes one crystal: the PLL also works on a board that has two, whereas a
/// board with one gets no PAL without it.
pub(super) const GENERIC: &Board = &ALL[0];
/// The first chip has three inputs and no PLL.
pub(super) static GENERIC_848: Board = board(0, "generic-848", "Generic Bt848 card", &[2, 3, 1])
    .s_video(2)
    .no_pll();

// The boards that only an EEPROM or a sound processor gives away.
pub(super) const MIRO: &Board = &ALL[1];
pub(super) const HAUPPAUGE_848: &Board = &ALL[2];
pub(super) const MIRO_PRO: &Board = &ALL[11];
pub(super) const MODTEC: &Board = &ALL[23];
pub(super) const PCTV_PRO: &Board = &ALL[52];
pub(super) const OSPREY_2X0: &Board = &ALL[89];
pub(super) const PICOLO: &Board = &ALL[97];
pub(super) const IMPACT_VCB: &Board = &ALL[143];

pub(super) fn numbered(number: u8) -> Option<&'static Board> {
    ALL.get(usize::from(number))
}

pub(super) fn with_id(id: u32) -> Option<&'static Board> {
    ALL.iter().find(|board| board.has_id(id))
}

/// Each is at the index of its number.
#[rustfmt::skip]
pub(super) static ALL: [Board; 167] = [
    board(0, "generic", "Generic Bt8xx card", &[2, 3, 1, 0])
        .s_video(2),
    board(1, "miro-pctv", "Miro PCTV", &[2, 3, 1, 1])
        .s_video(2).no_pll().sound(0xf, [2, 0, 0, 0xa]).detect(PinnacleStraps),
    board(2, "hauppauge848", "Hauppauge WinTV (Bt848)", &[2, 3, 1, 1])
        .s_video(2).no_pll().sound(7, [0, 1, 2, 4]).detect(HauppaugeEeprom)
        .start_up(&reset_pulse(5)),
    board(3, "stb848", "STB TV PCI (Bt848)", &[2, 3, 1])
        .s_video(2).tuner(2).sound(7, [4, 0, 2, 1]).no_msp().radio(),
    board(4, "intel-svr3", "Intel Smart Video Recorder III", &[2, 3, 1, 1])
        .s_video(2).no_pll(),
    board(5, "diamond-dtv2000", "Diamond DTV2000", &[2, 3, 1, 0])
        .s_video(2).no_pll().sound(3, [0, 1, 0, 3]),
    board(6, "avermedia-tvphone", "AVerMedia TVPhone", &[2, 3, 1])
        .no_pll().sound(0xf, [0xc, 4, 8, 0]).modes(&TVPHONE).remote(),
    board(7, "mv-delta", "Matrix Vision MV-Delta", &[2, 3, 1, 0, 0])
        .s_video(3).no_pll(),
    board(8, "flyvideo2", "LifeView FlyVideo II LR26", &[2, 3, 1, 1])
        .s_video(2).sound(0xc00, [0, 0xc00, 0x800, 0xc00]).detect(FlyVideoStraps),
    board(9, "turbotv", "IXmicro TurboTV", &[2, 3, 1])
        .s_video(2).tuner(0).sound(3, [1, 1, 2, 0]),
    board(10, "wintv", "Hauppauge WinTV (Bt878)", &[2, 0, 1, 1])
        .s_video(2).sound(0xf, [0, 1, 2, 4]).detect(HauppaugeEeprom).start_up(&reset_pulse(5))
        .ids(&[0x0070_13eb, 0x0070_3900, 0x2636_10b4]),
    board(11, "miro-pctv-pro", "Miro PCTV Pro", &[2, 3, 1])
        .s_video(2).no_pll().sound(0x3_014f, [0x2_0001, 0x1_0001, 0, 0xa]).detect(PinnacleStraps),
    board(12, "channel-surfer", "ADS Channel Surfer TV", &[2, 3, 1])
        .s_video(2).no_pll().sound(0xf, [0xd, 0xe, 0xb, 0]),
    board(13, "avermedia-tvcapture98", "AVerMedia TVCapture 98", &[2, 3, 1])
        .s_video(2).tuner(5).sound(0xf, [0xd, 0xe, 0xb, 0]).modes(&TVCAPTURE)
        .detect(AverMediaEeprom).start_up(&reset_pulse(11))
        .ids(&[0x1461_0002, 0x1461_0004, 0x1461_0300]),
    board(14, "aimslab-vhx", "Aimslab Video Highway Xtreme", &[2, 3, 1])
        .s_video(2).sound(7, [0, 2, 1, 4]).tea575x(),
    board(15, "zoltrix-tvmax", "Zoltrix TV-Max", &[2, 3, 1])
        .s_video(2).no_pll().sound(0xf, [0, 0, 1, 0xa]).ids(&[0xa1a0_a0fc]),
    board(16, "playtv", "PixelView PlayTV", &[2, 3, 1])
        .s_video(2).sound(0x1_fe00, [0x1e00, 0, 0x1_8000, 0x2000]),
    board(17, "winview601", "Leadtek WinView 601", &[2, 3, 1])
        .s_video(2).no_pll().sound(0x83_00f8, [0x3_0000, 0x83_0000, 0x83_0000, 0xcf_a007]).radio(),
    board(18, "avec-intercapture", "AVEC Intercapture", &[2, 3, 1])
        .s_video(2).no_pll(),
    board(19, "flykit", "LifeView FlyKit LR38", &[2, 3, 1, 1])
        .no_pll().held_low(0x8d_ff00).no_msp().detect(FlyVideoStraps),
    board(20, "cei-raffles", "CEI Raffles", &[2, 3, 1])
        .s_video(2).no_pll(),
    board(21, "conferencetv", "Lucky Star ConferenceTV LR50", &[2, 3, 1, 1])
        .s_video(2).tuner(1).sound(0x1800, [0, 0x800, 0x1000, 0x1800]).detect(FlyVideoStraps),
    board(22, "askey-cph050", "Askey CPH050, Phoebe TV Master", &[2, 3, 1])
        .s_video(2).sound(0xc00, [0, 0, 0x800, 0xc00]).ids(&[0x14ff_3002]),
    board(23, "modtec-mm205", "Modular Technology MM201-MM215", &[2, 3, 0])
        .digital().tuner(11).held_low(7).no_msp().detect(ModtecEeprom).ids(&[0x14c7_0101]),
    board(24, "askey-cph05x", "Askey CPH05x and CPH06x", &[2, 3, 1])
        .s_video(2).sound(0xe00, [0x400, 0x400, 0x400, 0xc00]).radio().remote()
        .ids(&[0x144f_3002, 0x144f_3005, 0x144f_5000, 0x14ff_3000]),
    board(25, "terratv848", "Terratec TerraTV+ 1.0", &[2, 3, 1])
        .s_video(2).no_pll().tuner(5).sound(0x1f_0fff, [0x2_0000, 0x3_0000, 0x1_0000, 0x4_0000])
        .modes(&TERRATV).tea575x(),
    board(26, "wincam", "Hauppauge WinCam", &[2, 0, 1, 1])
        .s_video(3).no_pll().sound(7, [0, 1, 2, 4]),
    board(27, "maxi-tv", "Maxi TV Video PCI2 LR50", &[2, 3, 1, 1])
        .s_video(2).tuner(3).sound(0x1800, [0, 0x800, 0x1000, 0x1800]).detect(FlyVideoStraps),
    board(28, "terratv", "Terratec TerraTV+ 1.1", &[2, 3, 1])
        .s_video(2).no_pll().tuner(5).sound(0x1f_0fff, [0x2_0000, 0x3_0000, 0x1_0000, 0x4_0000])
        .modes(&TERRATV).tea575x().ids(&[0x153b_1127]),
    board(29, "pxc200", "Imagenation PXC200", &[2, 3, 1, 0, 0])
        .s_video(1).no_pll().detect(Pxc200Controller).start_up(PXC200).ids(&[0x1295_200a]),
    board(30, "flyvideo98", "LifeView FlyVideo 98 LR50", &[2, 3, 1, 1])
        .s_video(2).sound(0x1800, [0, 0x800, 0x1000, 0x1800]).detect(FlyVideoStraps)
        .ids(&[0x1f7f_1850]),
    board(31, "formac-protv", "Formac ProTV I", &[2, 3, 1, 1])
        .s_video(3).tuner(5).sound(1, [1, 0, 0, 0]),
    board(32, "intel-create-share", "Intel Create and Share PCI", &[2, 3, 1, 1])
        .s_video(2).no_pll(),
    board(33, "terratvalue", "Terratec TerraTValue", &[2, 3, 1])
        .s_video(2).tuner(5).sound(0xff_ff00, [0x500, 0, 0x300, 0x900])
        .ids(&[0x153b_1117, 0x153b_1118, 0x153b_1119, 0x153b_111a, 0x153b_1134, 0x153b_5018]),
    board(34, "winfast2000", "Leadtek WinFast 2000", &[2, 3, 1, 1])
        .s_video(2).tuner(5).sound(0xb3_3000, [0x12_2000, 0x1000, 0, 0x80_0000]).modes(&WINFAST)
        .radio().remote().ids(&[0x107d_6606, 0x107d_6609, 0x6606_217d, 0xf6ff_fff6]),
    board(35, "chronos-shuttle2", "Chronos Video Shuttle II", &[2, 3, 1, 1])
        .s_video(2).sound(0x1800, [0, 0x800, 0x1000, 0x1800]).detect(FlyVideoStraps)
        .ids(&[0x1851_1850, 0x1851_a050]),
    board(36, "typhoon-tview", "Typhoon TView TV/FM", &[2, 3, 1, 1])
        .s_video(2).sound(0x1800, [0, 0x800, 0x1000, 0x1800]).radio().detect(FlyVideoStraps)
        .ids(&[0x1852_1852]),
    board(37, "playtv-pro", "PixelView PlayTV Pro", &[2, 3, 1])
        .s_video(2).sound(0xff, [0x21, 0x20, 0x24, 0x29]).no_msp(),
    board(38, "tview99", "Askey CPH06x TView99", &[2, 3, 1, 0])
        .s_video(2).tuner(1).sound(0x55_1e00, [0x55_1400, 0x55_1200, 0, 0x55_1c00]).remote()
        .ids(&[0x144f_3000, 0x144f_a005]),
    board(39, "pctv", "Pinnacle PCTV", &[2, 3, 1])
        .s_video(2).sound(0x3_000f, [2, 0x1_0001, 0, 1]).detect(PinnacleStraps)
        .ids(&[0x11bd_0012, 0x11bd_ff12, 0xbd11_1200, 0xbd11_ff00]),
    board(40, "stb878", "STB TV PCI FM, VoodooTV 100", &[2, 3, 1])
        .s_video(2).tuner(2).sound(7, [4, 0, 2, 1]).no_msp().radio().detect(VoodooTv100Id)
        .ids(&[0x10b4_2636, 0x10b4_2645, 0x121a_3060]),
    board(41, "avermedia-tvphone98", "AVerMedia TVPhone 98", &[2, 3, 1])
        .s_video(2).sound(0xf, [0xd, 4, 0xb, 0]).modes(&TVPHONE).radio().detect(AverMediaEeprom)
        .ids(&[0x1461_0001, 0x1461_0003]),
    board(42, "pv951", "ProVideo PV951", &[2, 3, 1])
        .s_video(2).tuner(1).no_msp().ids(&[0xaa0c_146c]),
    board(43, "little-onair", "Little OnAir TV", &[2, 3, 1])
        .s_video(2).no_pll().sound(0xe00b, [0x8002, 0x8002, 3, 0xff_3ffc]).no_msp(),
    board(44, "sigma-tv2", "Sigma TVII-FM", &[2, 3])
        .no_pll().sound(3, [1, 1, 0, 3]).no_msp(),
    board(45, "mv-delta2", "Matrix Vision MV-Delta 2", &[2, 3, 1, 0, 0])
        .s_video(3).no_msp(),
    board(46, "zoltrix-genie", "Zoltrix Genie TV/FM", &[2, 3, 1])
        .s_video(2).tuner(21).sound(0xbc_f03f, [0xbc_803f, 0xbc_903f, 0xbc_b03f, 0xbc_b03f])
        .no_msp().ids(&[0x15b0_4000, 0x15b0_400a, 0x15b0_400d, 0x15b0_4010, 0x15b0_4016]),
    board(47, "terratv-radio", "Terratec TV/Radio+", &[2, 3, 1])
        .s_video(2).crystal(Mhz35).tuner(1)
        .sound(0x7_0000, [0x2_0000, 0x3_0000, 0x1_0000, 0x4_0000]).no_msp().radio()
        .ids(&[0x153b_1123]),
    board(48, "dynalink-magic", "Dynalink Magic TView", &[2, 3, 1])
        .s_video(2).sound(0xf, [2, 0, 0, 1]),
    board(49, "gv-bctv3", "I-O Data GV-BCTV3/PCI", &[2, 3, 0])
        .s_video(2).tuner(15).sound(0x1_0f00, [0x1_0000, 0, 0x1_0000, 0]).modes(&BCTV3).no_msp()
        .ids(&[0x10fc_4020]),
    board(50, "playtv-pak", "PixelView PlayTV PAK", &[2, 3, 1, 1, 0])
        .s_video(3).digital().tuner(1).sound(0xaa_0000, [0x2_0000, 0, 0x8_0000, 0xa_8000]).no_msp()
        .remote(),
    board(51, "eagle-capricorn2", "Eagle Wireless Capricorn2", &[2, 0, 1, 1])
        .s_video(2).sound(7, [0, 1, 2, 4]),
    board(52, "pctv-pro", "Pinnacle PCTV Pro", &[2, 3, 1, 1])
        .s_video(3).sound(0x3_000f, [1, 0x1_0001, 0, 0xa]).detect(PinnacleStraps),
    board(53, "knc1-rds", "KNC1 TV Station RDS", &[2, 3, 1, 1])
        .s_video(2).tuner(5).sound(0x1c, [0, 0, 0x10, 4]).radio(),
    board(54, "flyvideo2000", "LifeView FlyVideo 2000 LR90", &[2, 3, 1, 1])
        .s_video(2).sound(0x18e0, [0, 0x800, 0x1000, 0x18e0]).detect(FlyVideoStraps),
    board(55, "askey-cph031", "Askey CPH031, BestBuy Easy TV", &[2, 3, 1, 0])
        .s_video(2).tuner(0).sound(0xf, [2, 0, 0, 0xa]),
    board(56, "flyvideo98fm", "LifeView FlyVideo 98FM LR50", &[2, 3, 1, 1])
        .s_video(2).tuner(5).sound(0x1800, [0, 0x800, 0x1000, 0x1800]).detect(FlyVideoStraps)
        .ids(&[0xa051_41a0]),
    board(57, "grandtec", "GrandTec Grand Video Capture", &[3, 1])
        .s_video(1).crystal(Mhz35).no_msp().ids(&[0x4344_4142]),
    board(58, "askey-cph060", "Askey CPH060", &[2, 3, 1])
        .s_video(2).tuner(8).sound(0xe00, [0x400, 0x400, 0x400, 0x800]),
    board(59, "askey-cph03x", "Askey CPH03x TV Capturer", &[2, 3, 1, 0])
        .s_video(2).tuner(0).sound(0x3_000f, [2, 0, 0, 1]).remote(),
    board(60, "modtec-mm100", "Modular Technology MM100PCTV", &[2, 3])
        .crystal(Mhz35).tuner(0).sound(0xb, [2, 0, 0, 8]),
    board(61, "gmv1", "AG Electronics GMV1", &[2, 2])
        .s_video(1).held_low(0xf).no_msp().ids(&[0x15cb_0101]),
    board(62, "askey-cph061", "Askey CPH061, BestBuy Easy TV", &[2, 3, 1])
        .s_video(2).tuner(5).sound(0xff, [1, 0, 4, 9]),
    board(63, "tv-wonder", "ATI TV-Wonder", &[2, 3, 1])
        .s_video(2).tuner(19).sound(0xf03f, [0xb03e, 0, 0xb03f, 0xbffe]).ids(&[0x1002_0001]),
    board(64, "tv-wonder-ve", "ATI TV-Wonder VE", &[2, 3])
        .tuner(19).sound(1, [0, 0, 1, 0]).no_msp().ids(&[0x1002_0003]),
    board(65, "flyvideo2000s", "LifeView FlyVideo 2000S LR90", &[2, 3, 0])
        .s_video(2).tuner(5).sound(0x18e0, [0, 0x800, 0x1000, 0x1800]).modes(&FLYVIDEO_2000S)
        .no_msp().detect(FlyVideoStraps),
    board(66, "terratvalue-radio", "Terratec TValue Radio", &[2, 3, 1])
        .s_video(2).tuner(5).sound(0xff_ff00, [0x500, 0x500, 0x300, 0x900]).radio()
        .ids(&[0x153b_1135, 0x153b_ff3b]),
    board(67, "gv-bctv4", "I-O Data GV-BCTV4/PCI", &[2, 3, 0])
        .s_video(2).tuner(31).sound(0x1_0f00, [0x1_0000, 0, 0x1_0000, 0]).modes(&BCTV3).no_msp()
        .ids(&[0x10fc_4050]),
    board(68, "voodootv-fm", "3dfx VoodooTV FM", &[2, 3, 0, 1])
        .tuner(33).sound(0x4f_8a00, [0x4_0a00, 0x8_0a00, 0x4_0a00, 0x94_7fff]).radio()
        .start_up(&reset_pulse(20)).standard_pin(16).ids(&[0x10b4_2637]),
    board(69, "aimms", "Active Imaging AIMMS", &[2])
        .s_video(0),
    board(70, "pv-bt878p-4c", "PixelView PV-BT878P+ 4C and 8E", &[2, 3, 1])
        .s_video(2).tuner(25).sound(0xf, [0, 0, 0xb, 0xd]).remote(),
    board(71, "flyvideo98ez", "LifeView FlyVideo 98EZ LR51", &[2, 3, 1, 1])
        .s_video(2).no_msp().detect(FlyVideoStraps).ids(&[0x1851_1851]),
    board(72, "pv-bt878p-9b", "PixelView PV-BT878P+ 9B", &[2, 3, 1, 1])
        .s_video(2).tuner(5).sound(0x3f, [1, 0, 3, 9]).modes(&PIXELVIEW).no_msp().radio().remote()
        .ids(&[0x1554_4011]),
    board(73, "sensoray311", "Sensoray 311 and 611", &[2, 3, 1, 0, 0])
        .s_video(4).no_pll().ids(&[0x6000_0311, 0x6000_0611]),
    board(74, "rv605", "RemoteVision MX RV605", &[3; 16])
        .no_pll().switch(Rv605).no_msp().start_up(RV605),
    board(75, "mtv878", "PowerColor MTV878", &[2, 1, 1])
        .s_video(2).tuner(5).sound(0x1c_800f, [0, 1, 2, 4]).radio(),
    board(76, "windvr", "Canopus WinDVR PCI", &[2, 3, 1])
        .s_video(2).no_pll().tuner(2).sound(0x14_0007, [0, 1, 2, 4]).modes(&WINDVR)
        .ids(&[0x0e11_0079]),
    board(77, "grandtec-multi", "GrandTec Multi Capture", &[2, 3, 1, 0])
        .no_msp(),
    board(78, "kworld-tv878rf", "KWorld KW-TV878RF, Jetway TV878", &[2, 3, 1, 1])
        .s_video(2).tuner(5).sound(7, [0, 0, 4, 4]).no_msp().radio().ids(&[0x0a01_17de]),
    board(79, "tcvideo", "DSP Design TCVIDEO", &[2, 3, 1, 0]),
    unserved(80, "wintv-pvr", "Hauppauge WinTV PVR", Firmware)
        .ids(&[0x0070_4500]),
    board(81, "gv-bctv5", "I-O Data GV-BCTV5/PCI", &[2, 3, 1])
        .s_video(2).tuner(17).sound(0xf_0f80, [0x3_0000, 0x1_0000, 0, 0x2_0000]).modes(&BCTV5)
        .no_msp().radio().ids(&[0x10fc_4070, 0x10fc_d018]),
    board(82, "osprey100", "Osprey 100 and 150 (Bt878)", &[3, 2, 0, 1])
        .s_video(3).no_msp().no_tda7432().detect(OspreyEeprom).ids(&[0x0070_ff00]),
    board(83, "osprey100-848", "Osprey 100 and 150 (Bt848)", &[2, 3, 1])
        .s_video(2).no_msp().no_tda7432().detect(OspreyEeprom),
    board(84, "osprey101-848", "Osprey 101 (Bt848)", &[3, 1])
        .s_video(1).no_msp().no_tda7432().detect(OspreyEeprom),
    board(85, "osprey101", "Osprey 101 and 151", &[0])
        .no_msp().no_tda7432().detect(OspreyEeprom),
    board(86, "osprey101-svideo", "Osprey 101 and 151, S-Video", &[0, 1])
        .s_video(1).no_msp().no_tda7432().detect(OspreyEeprom),
    board(87, "osprey201", "Osprey 200, 201, 250 and 251", &[0])
        .no_msp().no_tda7432().detect(OspreyEeprom),
    board(88, "osprey200", "Osprey 200 and 250, S-Video", &[0, 1])
        .s_video(1).no_msp().no_tda7432().detect(OspreyEeprom).ids(&[0x0070_ff01]),
    board(89, "osprey210", "Osprey 210, 220 and 230", &[2, 3])
        .s_video(1).no_msp().no_tda7432().detect(OspreyEeprom),
    board(90, "osprey500", "Osprey 500", &[2, 3])
        .s_video(1).no_msp().no_tda7432().detect(OspreyEeprom).ids(&[0x0070_ff02]),
    board(91, "osprey540", "Osprey 540", &[0; 4])
        .s_video(0).no_msp().no_tda7432().detect(OspreyEeprom).ids(&[0x0070_ff04]),
    board(92, "osprey2000", "Osprey 2000", &[2, 3])
        .s_video(1).no_msp().no_tda7432().detect(OspreyEeprom).ids(&[0x0070_ff03]),
    board(93, "ids-eagle", "IDS Eagle", &[2; 4])
        .switch(counted(0x3, 0)).no_msp().start_up(EAGLE),
    unserved(94, "pctv-sat", "Pinnacle PCTV Sat", Dvb)
        .ids(&[0x11bd_001c]),
    board(95, "formac-protv2", "Formac ProTV II", &[2, 3, 1, 1])
        .s_video(3).tuner(5).sound(2, [2, 2, 0, 0]).radio(),
    board(96, "machtv", "MachTV", &[2, 3, 1])
        .tuner(5).sound(7, [0, 1, 2, 4]),
    board(97, "picolo", "Euresys Picolo", &[2, 0, 1])
        .s_video(2).no_msp().no_tda7432(),
    board(98, "pv150", "ProVideo PV150", &[2, 3])
        .no_msp().ids(&[0xaa00_1460]).chip_bits(0x0007_0007),
    board(99, "ad-tvk503", "AD-TVK503", &[2, 3, 1, 0])
        .s_video(2).tuner(2).sound(0x1e_8007, [0, 7, 2, 0xf]).modes(&TVK503).no_msp(),
    board(100, "hercules-smart-tv", "Hercules Smart TV Stereo", &[2, 3, 1, 1])
        .s_video(2).tuner(5).no_msp(),
    board(101, "pace-tv", "Pace TV and Radio", &[2, 3, 1, 1])
        .s_video(2).tuner(1).no_tda7432().radio(),
    board(102, "ivc200", "IVC-200", &[2])
        .held_low(0xdf).ids(&[0x0000_a155, 0x0100_a155, 0x0800_a155]).chip_bits(0x0003_0000),
    board(103, "x-guard", "Grand X-Guard, Trust 814PCI",
          &[2, 2, 2, 2, 3, 3, 3, 3, 1, 1, 1, 1, 0, 0, 0, 0])
        .switch(X_GUARD).no_msp().no_tda7432().ids(&[0x0304_0102]),
    unserved(104, "nebula-digitv", "Nebula DigiTV", Dvb)
        .ids(&[0x0071_0101]),
    board(105, "pv143", "ProVideo PV143", &[2, 3, 1, 0])
        .no_msp().ids(&[0xaa00_1430]).chip_bits(0x0003_0003),
    board(106, "vd011-minidin", "Phytec VD-011 MiniDIN", &[2, 3, 1, 0])
        .s_video(3),
    board(107, "vd011-combi", "Phytec VD-011 Combi", &[2, 3, 1, 1])
        .s_video(3),
    board(108, "vd009-minidin", "Phytec VD-009 MiniDIN", &[2, 2, 2, 2, 3, 3, 3, 3, 1, 0])
        .s_video(9).switch(VD009),
    board(109, "vd009-combi", "Phytec VD-009 Combi", &[2, 2, 2, 2, 3, 3, 3, 3, 1, 1])
        .s_video(9).switch(VD009),
    board(110, "ivc100", "IVC-100", &[2, 3, 1, 0])
        .held_low(0xdf).ids(&[0xff00_a132]),
    board(111, "ivc120", "IVC-120G", &[0; 16])
        .switch(Ivc120).no_msp().no_tda7432().ids(&[0xff00_a182]).chip_bits(0x000f_0000),
    unserved(112, "pchdtv", "pcHDTV HD-2000", Dvb)
        .ids(&[0x7063_2000]),
    unserved(113, "twinhan-dst", "Twinhan DST", Dvb)
        .ids(&[0x11bd_0026, 0x1822_0001, 0x1822_0026, 0x270f_fc00]),
    board(114, "winfast-vc100", "Leadtek WinFast VC100", &[3, 1, 1])
        .s_video(1).no_msp().no_tda7432().ids(&[0x107d_6607]),
    board(115, "tev560", "Teppro TEV-560", &[2, 3, 1])
        .s_video(2).crystal(Mhz35).tuner(5).sound(3, [1, 1, 1, 0]),
    board(116, "gvc1100", "Simus GVC1100", &[2; 4])
        .switch(GVC1100).ids(&[0xaa6a_82b2]),
    board(117, "ngstv", "NGS NGSTV+", &[2, 3, 0])
        .s_video(2).tuner(5).sound(0x8007, [0, 0, 0, 3]).remote(),
    board(118, "lmlbt4", "Linux Media Labs LMLBT4", &[2, 3, 1, 0])
        .no_pll().no_msp().no_tda7432().start_up(LMLBT4),
    board(119, "tekram-m205", "Tekram M205 Pro", &[2, 3, 1])
        .s_video(2).tuner(5).sound(0x68, [0x68, 0x68, 0x60, 0]),
    board(120, "contvfmi", "Conceptronic CONTVFMi", &[2, 3, 1])
        .s_video(2).tuner(5).sound(0x8007, [0, 1, 2, 3]).radio().remote(),
    board(121, "picolo-tetra", "Euresys Picolo Tetra", &[2; 4])
        .switch(counted(0x3c_0000, 20)).no_msp().no_tda7432()
        .ids(&[0x1805_0105, 0x1805_0106, 0x1805_0107, 0x1805_0108]),
    board(122, "spirit-tv", "Spirit TV Tuner", &[2, 1, 1])
        .s_video(2).no_pll().tuner(0).sound(0xf, [2, 0, 0, 0]).no_msp(),
    unserved(123, "avertv-771", "AVerMedia AVerTV DVB-T 771", Dvb)
        .ids(&[0x1461_0771]),
    unserved(124, "avertv-761", "AVerMedia AVerTV DVB-T 761", Dvb)
        .ids(&[0x1461_0761]),
    board(125, "sigma-sq", "Matrix Vision Sigma-SQ",
          &[2, 2, 2, 2, 2, 2, 2, 2, 3, 3, 3, 3, 3, 3, 3, 3])
        .switch(SIGMA_SQ).no_msp(),
    board(126, "sigma-slc", "Matrix Vision Sigma-SLC", &[2; 4])
        .switch(counted(0x600, 9)).no_msp(),
    board(127, "viewcomp878", "APAC Viewcomp 878", &[2, 3])
        .tuner(5).sound(0xff, [2, 0, 0, 0xa]).radio().remote(),
    unserved(128, "fusionhdtv-dvbt-lite", "DViCO FusionHDTV DVB-T Lite", Dvb)
        .ids(&[0x18ac_db10, 0x18ac_db11]),
    board(129, "myvcd", "V-Gear MyVCD", &[2, 3, 1])
        .s_video(2).tuner(17).sound(0x3f, [0x31, 0x31, 0x31, 0x31]).no_msp(),
    board(130, "super-tv", "Super TV Tuner", &[2, 3, 1, 0])
        .s_video(2).no_pll().tuner(2).sound(0x8007, [0, 1, 0, 0]).radio(),
    board(131, "tibet-cs16", "Tibet Systems CS16", &[2; 16])
        .switch(counted(0xf_0000, 16)).no_msp().no_tda7432().start_up(CS16),
    board(132, "kodicom4400r", "Kodicom 4400R (master)", &[3; 16])
        .switch(Master(Kodicom)).no_msp().no_tda7432(),
    board(133, "kodicom4400r-slave", "Kodicom 4400R (slave)", &[3; 16])
        .held_low(0x1_0000).switch(Slave(Kodicom)).no_msp().no_tda7432(),
    board(134, "rtv24", "Adlink RTV24", &[2, 3, 1, 0])
        .s_video(2).start_up(RTV24),
    unserved(135, "fusionhdtv5-lite", "DViCO FusionHDTV 5 Lite", Dvb)
        .ids(&[0x18ac_d500]),
    board(136, "acorp-y878f", "Acorp Y878F", &[2, 3, 1])
        .s_video(2).tuner(65).sound(0x1_fe00, [0x1e00, 0, 0x1_8000, 0x2000]).radio().tuner_at(0x60)
        .ids(&[0x9511_1540]),
    board(137, "ctvfmi2", "Conceptronic CTVFMi v2", &[2, 3, 1])
        .s_video(2).tuner(61).sound(0x1c_0007, [0, 1, 2, 3]).radio().remote().ids(&[0x036e_109e]),
    board(138, "pv-bt878p-2e", "PixelView PV-BT878P+ 2E", &[2, 3, 1, 1, 0])
        .s_video(3).digital().tuner(28).sound(0x1_fe00, [0x400, 0x1_0400, 0x4400, 0x1_2400])
        .no_msp().remote(),
    board(139, "pv-m4900", "PixelView PlayTV MPEG2 M4900", &[2, 3, 1])
        .s_video(2).tuner(59).sound(0x3f, [0x21, 0x20, 0x24, 0x29]).no_msp().radio().remote(),
    board(140, "osprey440", "Osprey 440", &[2, 3, 0, 1])
        .held_low(0x303).no_msp().no_tda7432().detect(OspreyEeprom).ids(&[0x0070_ff07]),
    board(141, "asound-skyeye", "Asound Skyeye PCTV", &[2, 3, 1])
        .s_video(2).tuner(2).sound(0xf, [2, 0, 0, 1]),
    board(142, "sabrent-tvfm", "Sabrent TV-FM", &[2, 3, 1])
        .s_video(2).tuner(69).sound(0x10_8007, [0x8000, 0x8002, 0x8002, 0]).no_msp().no_tda7432()
        .radio(),
    board(143, "impactvcb", "Hauppauge ImpactVCB", &[0, 1, 3, 2])
        .no_pll().held_low(0xf).no_msp().no_tda7432().start_up(&reset_pulse(5)),
    board(144, "magictv", "MagicTV", &[2, 3, 1])
        .s_video(2).tuner(20).sound(7, [0, 1, 2, 4]).radio().remote(),
    board(145, "ssai-security", "SSAI Security Interface", &[0, 1, 2, 3])
        .no_pll().ids(&[0x4149_5353]),
    board(146, "ssai-ultrasound", "SSAI Ultrasound Interface", &[2, 0])
        .s_video(1).no_pll().ids(&[0x414a_5353]),
    board(147, "voodootv200", "3dfx VoodooTV 200", &[2, 3, 0, 1])
        .tuner(33).sound(0x4f_8a00, [0x4_0a00, 0x8_0a00, 0x4_0a00, 0x94_7fff]).radio()
        .start_up(&reset_pulse(20)).standard_pin(16).msp_input_2().ids(&[0x121a_3000]),
    board(148, "fusionhdtv2", "DViCO FusionHDTV 2", &[2, 3, 1])
        .s_video(2).no_pll().tuner(42).sound(0xe0_0007, [0x40_0005, 0, 1, 0xc0_0007]).no_msp()
        .no_tda7432().ids(&[0xdbc0_d200]),
    board(149, "typhoon-50684", "Typhoon TV-Tuner PCI 50684", &[2, 3, 1])
        .s_video(2).tuner(1).sound(0x3_014f, [0x2_0001, 0x1_0001, 0, 0xa]),
    board(150, "gv600", "GeoVision GV-600", &[2; 16])
        .switch(counted(0xf, 0)).no_msp().ids(&[0x008a_763c]),
    board(151, "kozumi-ktv01c", "Kozumi KTV-01C", &[2, 3, 1])
        .s_video(2).tuner(38).sound(0x8007, [0, 1, 2, 3]).radio().remote(),
    board(152, "enltv-fm2", "Encore ENL TV-FM-2", &[2, 3, 3])
        .s_video(2).tuner(77).sound(0x6_0040, [0x6_0000, 0x6_0000, 0x2_0000, 0]).radio().remote()
        .ids(&[0x1000_1801]),
    board(153, "vd012", "Phytec VD-012", &[0, 2, 3, 1]),
    board(154, "vd012-x1", "Phytec VD-012-X1", &[2, 3, 1, 0])
        .s_video(3),
    board(155, "vd012-x2", "Phytec VD-012-X2", &[3, 2, 1, 0])
        .s_video(3),
    board(156, "ivce8784", "IVCE-8784", &[2])
        .held_low(0xdf).ids(&[0x0000_f050]).chip_bits(0x0003_0000),
    board(157, "gv800", "GeoVision GV-800 (master)", &[2; 4])
        .switch(Master(GeoVision)).no_msp().no_tda7432().start_up(GV800).ids(&[0x800a_763d]),
    board(158, "gv800-slave", "GeoVision GV-800 (slave)", &[2; 4])
        .switch(Slave(GeoVision)).no_msp().no_tda7432()
        .ids(&[0x800b_763d, 0x800c_763d, 0x800d_763d]),
    board(159, "pv183", "ProVideo PV183", &[2, 3])
        .no_msp().ids(&[0x1830_1540]).chip_bits(0x0007_0000),
    board(160, "td3116", "Tongwei TD-3116", &[2; 16])
        .switch(Td3116).ids(&[0xf200_3116]),
    board(161, "aposonic-wdvr", "Aposonic W-DVR", &[2, 3, 1, 0])
        .no_pll().ids(&[0x0279_0228]),
    board(162, "mpg24", "Adlink MPG24", &[2]),
    board(163, "bt848-14mhz", "Bt848 card with 14 MHz crystal", &[2, 3, 1, 0])
        .s_video(2).crystal(Mhz14),
    board(164, "cybervision-cv06", "CyberVision CV06", &[2, 3, 1, 0]),
    board(165, "kworld-pvr878", "KWorld V-Stream Xpert PVR878", &[2, 3, 1])
        .s_video(2).tuner(61).sound(0x1c_0007, [0, 1, 2, 3]).radio().remote(),
    board(166, "pci-8604pw", "PCI-8604PW", &[2, 3])
        .crystal(Mhz35).no_msp().no_tda7432().detect(Pci8604Slot),
];
