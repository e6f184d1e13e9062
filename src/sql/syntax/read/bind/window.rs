//! Binds window functions, and builds the operator that computes them.
//!
//! As with aggregates, the calls of a `SELECT` are collected in its scope, and each is replaced by a column
//! of the placeholder source [`WINDOWS`]. They are computed after the grouping and before `QUALIFY`.
//!
//! Trusted: the translation must return the rows that the engine returns.

use itertools::Itertools;
use sqlparser::ast::{self, NamedWindowExpr, WindowFrameBound, WindowFrameUnits, WindowSpec, WindowType};

use super::{Binder, Result, Set, to_identifier};
use crate::sql::syntax::{
    Aggregate, AggregateFunction, Block, Constant, Dialect, Expr, Frame, FrameUnit, Query, Shape, Type,
    Window, WindowCall, WindowFunction,
};

/// The index of the source whose columns stand for the window functions until they are computed.
const WINDOWS: usize = usize::MAX - 1;

/// The window functions of one `SELECT`.
#[derive(Default)]
pub(super) struct WindowCalls {
    /// The values that the calls read, by the indexes in the calls.
    operands: Set<Expr>,
    calls: Set<WindowCall>,
}

pub(super) fn has_window(value: &Expr) -> bool {
    value.columns().any(|(source, _)| source == WINDOWS)
}

impl WindowCalls {
    fn add_operand(&mut self, value: Expr) -> usize {
        self.operands.insert_full(value).0
    }

    /// Splits the select list and `QUALIFY`, which `top` holds, at the window functions. `build_input` gets
    /// the values that are computed beneath those, and returns the query that has them as its columns.
    pub(super) fn build(
        mut self,
        top: Block,
        build_input: impl FnOnce(Vec<Expr>) -> Result<Query>,
    ) -> Result<Query> {
        if self.calls.is_empty() && top.filter.is_empty() {
            return build_input(top.outputs);
        }
        let mut to_input_column = |part: &Expr| {
            let is_beneath = !has_window(part) && part.columns().next().is_some();
            is_beneath.then(|| Expr::Column(0, self.add_operand(part.clone()), part.ty()))
        };
        let top = top.map_exprs(|expr| expr.replace(&mut to_input_column));
        let width = self.operands.len();
        let input = build_input(Vec::from_iter(self.operands))?;
        let window = Query::new(Shape::Window(Window { input, calls: Vec::from_iter(self.calls) }));
        let to_window_column =
            |source, index, _| window.column(0, if source == WINDOWS { width + index } else { index });
        let top = top.map_exprs(|expr| expr.map_columns(to_window_column));
        Ok(Block { sources: vec![window], ..top }.build())
    }
}

impl Binder<'_> {
    /// Translates the call `node` of the function `name` over `window`, and records it in the scope.
    pub(super) fn bind_window_call(
        &mut self,
        name: &str,
        call: &ast::Function,
        window: &WindowType,
        node: &ast::Expr,
    ) -> Result<Expr> {
        // Taking the calls out of the scope also forbids a window function within this one.
        let Some(mut calls) = self.scope.windows.take() else {
            return self.invalid("a window function cannot stand here", node);
        };
        let specification = self.resolve_window(window, self.scope.named_windows.len(), node)?;
        let function = self.bind_window_function(name, call, &mut calls, node)?;
        let mut partition = Vec::new();
        for key in &specification.partition_by {
            partition.push(calls.add_operand(self.bind_expr(key)?));
        }
        let mut order = Vec::new();
        for key in &specification.order_by {
            let column = calls.add_operand(self.bind_expr(&key.expr)?);
            order.push(self.bind_direction(key, column)?);
        }
        let frame = match &specification.window_frame {
            Some(frame) if function.has_frame() => self.bind_frame(frame, node)?,
            _ => Frame::DEFAULT,
        };
        let has_distance = [frame.start, frame.end].iter().flatten().any(|distance| *distance != 0);
        let has_integer_key = matches!(order[..], [key] if calls.operands[key.column].ty().is_integer());
        let is_unsupported_range = frame.unit == FrameUnit::Range && has_distance && !has_integer_key;
        self.refuse_if(is_unsupported_range, "a `RANGE` with a distance on what is no integer", node)?;
        self.refuse_if(calls.operands.iter().any(has_window), "a window function within another", node)?;

        let call = WindowCall { function, partition, order, frame };
        if call.sees_ties() {
            self.check_no_inner_order("a window function")?;
        }
        let result_type = function.result_type(|index| calls.operands[index].ty());
        let result = Expr::Column(WINDOWS, calls.calls.insert_full(call).0, result_type);
        self.check_collation_kept(std::slice::from_ref(&result), node)?;
        self.scope.windows = Some(calls);
        Ok(result)
    }

    /// Returns the clauses of a window, with those of the named window that it extends. Only the first
    /// `visible` names of the `WINDOW` clause may be used.
    fn resolve_window(&self, window: &WindowType, visible: usize, node: &ast::Expr) -> Result<WindowSpec> {
        let (name, extension) = match window {
            WindowType::NamedWindow(name) => (name, None),
            WindowType::WindowSpec(clauses) => match &clauses.window_name {
                Some(name) => (name, Some(clauses)),
                None => return Ok(clauses.clone()),
            },
        };
        let definitions = &self.scope.named_windows[..visible];
        let is_wanted = |other| self.dialect.name_equality()(&to_identifier(other), &to_identifier(name));
        let Some(index) = definitions.iter().position(|definition| is_wanted(&definition.0)) else {
            return self.invalid(format!("there is no window `{name}`"), node);
        };
        let definition = match &definitions[index].1 {
            NamedWindowExpr::NamedWindow(other) => WindowType::NamedWindow(other.clone()),
            NamedWindowExpr::WindowSpec(clauses) => WindowType::WindowSpec(clauses.clone()),
        };
        let mut base = self.resolve_window(&definition, index, node)?;
        if let Some(clauses) = extension {
            let overrides = !clauses.partition_by.is_empty()
                || !clauses.order_by.is_empty() && !base.order_by.is_empty()
                || base.window_frame.is_some();
            self.refuse_if(overrides, "a window that overrides a clause of another", node)?;
            base.order_by.extend_from_slice(&clauses.order_by);
            base.window_frame = clauses.window_frame.clone();
        }
        Ok(base)
    }

    /// Translates what stands before `OVER`, and adds its arguments to the operands of `calls`.
    fn bind_window_function(
        &mut self,
        name: &str,
        call: &ast::Function,
        calls: &mut WindowCalls,
        node: &ast::Expr,
    ) -> Result<WindowFunction> {
        use WindowFunction::*;
        if let Some((function, is_distinct, argument)) = self.bind_aggregate_call(name, call, node)? {
            let is_ordered = matches!(function, AggregateFunction::Ordered(_));
            self.refuse_if(is_ordered, "a window aggregate that sees the order of its rows", node)?;
            let argument = argument.map(|value| calls.add_operand(value));
            return Ok(Aggregate(self::Aggregate { function, is_distinct, argument }));
        }
        let written = self.plain_arguments(name, call, node)?;
        let arguments: Vec<_> = written.into_iter().map(|argument| self.bind_expr(argument)).try_collect()?;
        let count_at = |index: usize| match arguments.get(index) {
            None => Some(1),
            Some(&Expr::Constant(Constant::Integer(count @ 0..=1_000_000))) => Some(count),
            Some(_) => None,
        };
        let mut operand = |value: &Expr| calls.add_operand(value.clone());
        Ok(match (name, &arguments[..]) {
            ("row_number", []) => RowNumber,
            ("rank", []) => Rank,
            ("dense_rank", []) => DenseRank,
            ("percent_rank", []) => PercentRank,
            ("cume_dist", []) => CumeDist,
            ("ntile", [_]) if let Some(buckets @ 1..) = count_at(0) => Ntile(buckets),
            ("first_value", [value]) => NthValue { value: operand(value), position: 1 },
            ("nth_value", [value, _]) if let Some(position @ 1..) = count_at(1) => {
                NthValue { value: operand(value), position }
            }
            ("last_value", [value]) => LastValue { value: operand(value) },
            ("lead" | "lag", [value] | [value, _] | [value, _, _]) if let Some(count) = count_at(1) => {
                let default = arguments.get(2).unwrap_or(&Expr::NULL);
                // SQLite would not convert an integer that stands in for a real number.
                let is_converted = value.ty().is_real() && default.ty().is_integer();
                // An engine may round the default to the type of the value.
                let are_integers =
                    [value, default].iter().all(|side| side.ty().is_integer() && side.ty() != Type::Boolean);
                let fits = *default == Expr::NULL
                    || default.ty() == value.ty()
                    || are_integers
                    || is_converted && self.dialect != Dialect::Sqlite;
                self.refuse_if(!fits, "a default of `LEAD` or `LAG` of another type than the value", node)?;
                let distance = if name == "lag" { -count } else { count };
                Lead { value: operand(value), distance, default: operand(default) }
            }
            _ => return self.unsupported(format!("this call of the window function `{name}`"), node),
        })
    }

    fn bind_frame(&self, frame: &ast::WindowFrame, node: &ast::Expr) -> Result<Frame> {
        let unit = match frame.units {
            WindowFrameUnits::Rows => FrameUnit::Rows,
            WindowFrameUnits::Range => FrameUnit::Range,
            WindowFrameUnits::Groups => return self.unsupported("a frame of `GROUPS`", node),
        };
        let end = frame.end_bound.as_ref().unwrap_or(&WindowFrameBound::CurrentRow);
        if frame.start_bound == WindowFrameBound::Following(None) || *end == WindowFrameBound::Preceding(None)
        {
            return self.invalid("this frame ends before it starts", node);
        }
        let to_distance = |bound: &WindowFrameBound| {
            let (sign, distance) = match bound {
                WindowFrameBound::CurrentRow => return Ok(Some(0)),
                WindowFrameBound::Preceding(None) | WindowFrameBound::Following(None) => return Ok(None),
                WindowFrameBound::Preceding(Some(distance)) => (-1, distance),
                WindowFrameBound::Following(Some(distance)) => (1, distance),
            };
            match distance.to_string().parse::<u32>() {
                Ok(distance) => Ok(Some(sign * i64::from(distance))),
                Err(_) => self.unsupported("a bound of a frame that is no plain number", node),
            }
        };
        Ok(Frame { unit, start: to_distance(&frame.start_bound)?, end: to_distance(end)? })
    }
}
