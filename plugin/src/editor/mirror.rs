//! Flips what has been drawn from left to right, for a screen that is seen in a prompter's glass.

use std::sync::Arc;

use egui::layers::ShapeIdx;
use egui::{Pos2, Rect, Shape, pos2};

use super::theme::Canvas;

pub(super) fn flipped(rect: Rect, axis_x: f32) -> Rect {
    Rect::from_x_y_ranges(2.0 * axis_x - rect.right()..=2.0 * axis_x - rect.left(), rect.y_range())
}

/// Runs `draw`, and with an `axis_x` flips all that it draws, and the places where it takes clicks.
pub(super) fn drawn<T>(canvas: &Canvas, axis_x: Option<f32>, draw: impl FnOnce(&Canvas) -> T) -> T {
    let Some(axis_x) = axis_x else { return draw(canvas) };
    let (context, layer) = (canvas.ui.ctx(), canvas.painter.layer_id());
    let first = context.graphics_mut(|layers| layers.entry(layer).next_idx());
    let result = draw(&Canvas { painter: canvas.painter.clone(), mirror_x: Some(axis_x), ..*canvas });
    context.graphics_mut(|layers| {
        let shapes = layers.entry(layer);
        for index in first.0..shapes.next_idx().0 {
            shapes.mutate_shape(ShapeIdx(index), |clipped| {
                clipped.clip_rect = flipped(clipped.clip_rect, axis_x);
                flip(&mut clipped.shape, axis_x);
            });
        }
    });
    result
}

/// For the shapes that a [`Canvas`] draws words and strips with.
fn flip(shape: &mut Shape, axis_x: f32) {
    let point = |point: Pos2| pos2(2.0 * axis_x - point.x, point.y);
    match shape {
        Shape::Rect(shape) => shape.rect = flipped(shape.rect, axis_x),
        Shape::Circle(shape) => shape.center = point(shape.center),
        Shape::Text(text) => {
            // Each corner of a glyph keeps its place in the font's texture, so the glyph itself is flipped.
            let width = text.galley.size().x;
            text.pos = point(text.pos + egui::vec2(width, 0.0));
            let galley = Arc::make_mut(&mut text.galley);
            galley.mesh_bounds = flipped(galley.mesh_bounds, width / 2.0);
            for placed in &mut galley.rows {
                placed.pos.x = width.round() - placed.pos.x;
                let visuals = &mut Arc::make_mut(&mut placed.row).visuals;
                visuals.mesh_bounds = flipped(visuals.mesh_bounds, 0.0);
                visuals.mesh.vertices.iter_mut().for_each(|vertex| vertex.pos.x = -vertex.pos.x);
            }
        }
        _ => {}
    }
}
