//! Choosing and describing visuals and configs.

use super::glvnd;
use super::query;
use crate::abi::arguments::{In, IntList, NativeDisplay, Out, VisualList, hand_out};
use crate::winsys::config::Config;
use crate::winsys::display::Display;
use crate::winsys::glx::{attributes, config_handle, listed_configs, tokens};
use crate::winsys::x11::xlib::XVisualInfo;
use std::ffi::c_int;

fn hand_out_visual(display: &Display, config: &Config) -> Option<usize> {
    tracing::debug!(?config, "visual");
    display.describe_visual(config, |info| hand_out(&[info]).expose_provenance())
}

/// The result of `glXChooseFBConfig` or `glXGetFBConfigs`.
fn hand_out_configs(configs: Option<Vec<Config>>, count: Out<c_int>) -> *mut usize {
    let handles: Vec<usize> = configs.iter().flatten().map(config_handle).collect();
    let list = hand_out(&handles);
    count.set(if list.is_null() { 0 } else { handles.len() as c_int });
    list
}

fn chosen(display: NativeDisplay, screen: c_int, list: IntList) -> Option<Vec<Config>> {
    query(display, |display| Some(attributes::choose(display.configs(screen)?, &list.pairs())))
}

fn answer(config: &Config, attribute: c_int, value: Out<c_int>) -> c_int {
    attributes::value(config, attribute).map(|found| value.set(found)).map_or(tokens::BAD_ATTRIBUTE, |()| 0)
}

pub extern "C" fn glXChooseVisual(display: NativeDisplay, screen: c_int, list: VisualList) -> usize {
    let visual = query(display, |display| {
        let configs = attributes::choose(display.configs(screen)?, &attributes::from_visual_list(&list.pairs()));
        hand_out_visual(display, configs.first()?)
    });
    visual.unwrap_or(0)
}

pub extern "C" fn glXGetConfig(
    display: NativeDisplay,
    visual: In<XVisualInfo>,
    attribute: c_int,
    value: Out<c_int>,
) -> c_int {
    let status = query(display, |display| {
        Some(match visual.config(display) {
            Some(config) => answer(&config, attribute, value),
            None if visual.get().is_some_and(|info| display.configs(info.screen).is_none()) => tokens::BAD_SCREEN,
            None if attribute == tokens::USE_GL => {
                value.set(0);
                0
            }
            None => tokens::BAD_VISUAL,
        })
    });
    status.unwrap_or(tokens::NO_EXTENSION)
}

pub extern "C" fn glXGetFBConfigs(display: NativeDisplay, screen: c_int, count: Out<c_int>) -> *mut usize {
    hand_out_configs(query(display, |display| Some(listed_configs(display.configs(screen)?).copied().collect())), count)
}

pub extern "C" fn glXChooseFBConfig(
    display: NativeDisplay,
    screen: c_int,
    list: IntList,
    count: Out<c_int>,
) -> *mut usize {
    hand_out_configs(chosen(display, screen, list), count)
}

pub extern "C" fn glXGetFBConfigAttrib(
    display: NativeDisplay,
    config: usize,
    attribute: c_int,
    value: Out<c_int>,
) -> c_int {
    query(display, |display| Some(answer(&display.config(config).ok()?, attribute, value)))
        .unwrap_or(tokens::BAD_VISUAL)
}

pub extern "C" fn glXGetVisualFromFBConfig(display: NativeDisplay, config: usize) -> usize {
    query(display, |display| hand_out_visual(display, &display.config(config).ok()?)).unwrap_or(0)
}

pub extern "C" fn glXChooseFBConfigSGIX(
    display: NativeDisplay,
    screen: c_int,
    list: IntList,
    count: Out<c_int>,
) -> *mut usize {
    let configs = chosen(display, screen, list);
    for config in configs.iter().flatten() {
        glvnd::claim_config(display, config_handle(config));
    }
    hand_out_configs(configs, count)
}

pub extern "C" fn glXGetFBConfigAttribSGIX(
    display: NativeDisplay,
    config: usize,
    attribute: c_int,
    value: Out<c_int>,
) -> c_int {
    glXGetFBConfigAttrib(display, config, attribute, value)
}

pub extern "C" fn glXGetVisualFromFBConfigSGIX(display: NativeDisplay, config: usize) -> usize {
    glXGetVisualFromFBConfig(display, config)
}

pub extern "C" fn glXGetFBConfigFromVisualSGIX(display: NativeDisplay, visual: In<XVisualInfo>) -> usize {
    let config = query(display, |display| visual.config(display));
    glvnd::claim_config(display, config.as_ref().map_or(0, config_handle))
}
