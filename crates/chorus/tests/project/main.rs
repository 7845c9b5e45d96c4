//! A project from its file to its mix.

mod edits;
mod figures;
mod file;
mod mix;
mod preparation;
mod studio;
