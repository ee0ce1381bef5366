//! Turns tables into register words, refusing whatever a field could not hold.

use pulsekernel_spec::npu::fields::*;
use pulsekernel_spec::npu::registers::FEATURE_SCALE;
use pulsekernel_spec::npu::{
    Area, Firing, MAX_MASK_SIDE, MAX_SIDE, Mask, NpuConfig, Route, Section, TILE_SIDE, Tables,
    Trigger,
};
use pulsekernel_spec::register::Field;

use super::error::ArrayError;

/// The contents of the table registers.
pub(super) struct Encoded {
    pub sections: Vec<[u32; 4]>,
    /// The event routes come first.
    pub routes: Vec<[u32; 4]>,
    pub event_routes: usize,
    pub weights: Vec<u32>,
}

pub(super) fn encode(tables: &Tables, config: &NpuConfig) -> Result<Encoded, ArrayError> {
    if u32::from(tables.feature_scale) > FEATURE_SCALE.mask() {
        return Err(ArrayError::Invalid {
            what: "the feature scale".into(),
            problem: format!(
                "it is {}, and can be at most {}",
                tables.feature_scale,
                FEATURE_SCALE.mask()
            ),
        });
    }
    let mut weights = Vec::new();
    let mut first_tiles = Vec::new();
    for (index, mask) in tables.masks.iter().enumerate() {
        first_tiles.push(weights.len() as u32 / TILE_SIDE);
        weights.extend(tile_rows(mask).map_err(invalid("mask", index))?);
    }
    room("sections", tables.sections.len(), config.sections)?;
    room("routes", tables.routes.len(), config.routes)?;
    room(
        "weights",
        weights.len() * TILE_SIDE as usize,
        config.weights,
    )?;

    let sections =
        tables.sections.iter().enumerate().map(|(index, section)| {
            section_words(section, config).map_err(invalid("section", index))
        });
    let (mut routes, mut pulse_routes) = (Vec::new(), Vec::new());
    for (index, route) in tables.routes.iter().enumerate() {
        let words = route_words(route, &tables.masks, &first_tiles, config)
            .map_err(invalid("route", index))?;
        match route.trigger {
            Trigger::Pulses => pulse_routes.push(words),
            _ => routes.push(words),
        }
    }
    let event_routes = routes.len();
    routes.extend(pulse_routes);
    Ok(Encoded {
        sections: sections.collect::<Result<_, _>>()?,
        routes,
        event_routes,
        weights,
    })
}

fn invalid(kind: &'static str, index: usize) -> impl Fn(String) -> ArrayError {
    move |problem| ArrayError::Invalid {
        what: format!("{kind} {index}"),
        problem,
    }
}

fn room(what: &'static str, needed: usize, available: u32) -> Result<(), ArrayError> {
    if needed > available as usize {
        return Err(ArrayError::TooLarge {
            what,
            needed,
            available,
        });
    }
    Ok(())
}

/// Checks that `area` lies within `width` by `height`.
pub(super) fn within(area: Area, width: u32, height: u32) -> Result<(), String> {
    if area.fits(width, height) {
        return Ok(());
    }
    Err(format!(
        "{}x{} at ({}, {}) is empty or reaches outside {width}x{height}",
        area.width, area.height, area.x, area.y
    ))
}

fn area_word(area: Area, width: u32, height: u32) -> Result<u32, String> {
    within(area, width, height)?;
    Ok(LEFT.place(area.x)
        | TOP.place(area.y)
        | LAST_COLUMN.place(area.width - 1)
        | LAST_ROW.place(area.height - 1))
}

/// `value` in `field`, whose range starts at `least`.
fn ranged(field: Field, value: impl Into<i64>, least: i64) -> Result<u32, String> {
    let (value, most) = (value.into(), least + (1 << field.bits) - 1);
    if (least..=most).contains(&value) {
        return Ok(field.place(value as u32));
    }
    let name = field.name.to_lowercase();
    Err(format!(
        "its {name} is {value}, and must be from {least} to {most}"
    ))
}

fn section_words(section: &Section, config: &NpuConfig) -> Result<[u32; 4], String> {
    let Section { floor, ceiling, .. } = *section;
    if floor > ceiling {
        return Err(format!(
            "its floor, {floor}, is above its ceiling, {ceiling}"
        ));
    }
    Ok([
        area_word(section.area, config.width, config.height)?,
        ranged(THRESHOLD, section.threshold, 0)? | BIAS.place(section.bias as u32),
        FLOOR.place(floor as u32) | CEILING.place(ceiling as u32),
        START.place(section.start as u32)
            | ranged(DECAY, section.decay, 0)?
            | FIRES.place((section.firing != Firing::Never).into())
            | RESETS.place((section.firing == Firing::Reset).into())
            | PIXEL.place(section.pixel.into())
            | OUTPUT.place(section.output.into())
            | READOUT.place(section.readout.into()),
    ])
}

fn route_words(
    route: &Route,
    masks: &[Mask],
    first_tiles: &[u32],
    config: &NpuConfig,
) -> Result<[u32; 4], String> {
    let Some(mask) = masks.get(route.mask) else {
        return Err(format!(
            "it uses mask {}, and there are {}",
            route.mask,
            masks.len()
        ));
    };
    let source = match route.trigger {
        Trigger::Pulses => area_word(route.source, config.width, config.height)?,
        _ => area_word(route.source, MAX_SIDE, MAX_SIDE)?,
    };
    let leftmost = -i64::from(MAX_SIDE);
    Ok([
        source,
        area_word(route.target, config.width, config.height)?,
        ranged(OFFSET_X, route.offset[0], leftmost)?
            | ranged(OFFSET_Y, route.offset[1], leftmost)?
            | ranged(POOL_X, route.pool[0], 0)?
            | ranged(POOL_Y, route.pool[1], 0)?,
        TILE.place(first_tiles[route.mask])
            | MASK_LAST_COLUMN.place(mask.width - 1)
            | MASK_LAST_ROW.place(mask.height - 1)
            | TAKE_ON.place((route.trigger != Trigger::Off).into())
            | TAKE_OFF.place((route.trigger != Trigger::On).into())
            | GATHER.place(route.gather.into())
            | NEGATE_ON.place(route.negate.into())
            | NEGATE_OFF.place((route.negate != (route.trigger == Trigger::Signed)).into()),
    ])
}

/// The mask as words of the weight memory, padded with zeros to whole tiles.
fn tile_rows(mask: &Mask) -> Result<Vec<u32>, String> {
    let Mask { width, height, .. } = *mask;
    let extent = Area::new(0, 0, width, height);
    if !extent.fits(MAX_MASK_SIDE, MAX_MASK_SIDE) {
        return Err(format!(
            "it is {width}x{height}, and a side must be from 1 to {MAX_MASK_SIDE}"
        ));
    }
    if mask.weights.len() != extent.npus() {
        return Err(format!(
            "it is {width}x{height}, but has {} weights",
            mask.weights.len()
        ));
    }
    let tiles_across = width.div_ceil(TILE_SIDE);
    let mut words = vec![0; (mask.footprint() / TILE_SIDE) as usize];
    for (&weight, index) in mask.weights.iter().zip(0..) {
        let (x, y) = (index % width, index / width);
        let tile = y / TILE_SIDE * tiles_across + x / TILE_SIDE;
        words[(tile * TILE_SIDE + y % TILE_SIDE) as usize] |=
            u32::from(weight as u8) << (x % TILE_SIDE * u8::BITS);
    }
    Ok(words)
}
