//! What a copied web page brings along. Sites run it into the words, so it is cut out before the rows are told.

use std::borrow::Cow;
use std::ops::Range;

use super::roles::{Role, Row};
use super::title::has_title_case;
use crate::Choices;
use crate::formats::text::heading::Evidence;
use crate::formats::text::sheet::Sheet;
use crate::formats::text::{credits, rows};

const FURNITURE: &str = "part of a web page";
/// Ultimate Guitar's.
const TAGS: [&str; 4] = ["[ch]", "[/ch]", "[tab]", "[/tab]"];
const SUGGESTIONS: &str = "You might also like";
/// Three songs, each with its artist.
const SUGGESTED_ROWS: usize = 6;
const TICKETS: &str = "Get tickets as low as $";
const CLOSINGS: [&str; 2] = ["EmbedShare URLCopyEmbedCopy", "Embed"];
/// Rows that are buttons and links, and hold nothing else.
const BUTTONS: [&str; 6] = ["Submit Corrections", "Share URL", "Read More", "Report bad tab", "Embed", "Advertisement"];
/// Genius lists its translations above the title.
const HEAD_ROWS: usize = 40;

/// Gives the bytes of a row that are to be cut.
type Finder<'a> = &'a dyn Fn(&str) -> Option<Range<usize>>;

pub(super) struct Page<'a> {
    /// With as many lines as it had.
    pub(super) text: Cow<'a, str>,
    title: &'a str,
    /// Each with the number of its line.
    cuts: Vec<(usize, String)>,
}

pub(super) fn tidy<'a>(text: &'a str, choices: &Choices) -> Page<'a> {
    let (head_end, title) = head(text).unwrap_or_default();
    let last_row = text.trim_end().lines().count();
    let mut signs = TAGS.iter().chain(&CLOSINGS).chain([&SUGGESTIONS, &TICKETS]);
    let mut page = Page { text: text.into(), title, cuts: Vec::new() };
    if head_end == 0 && !signs.any(|sign| text.contains(sign)) {
        return page;
    }
    let mut tidied = String::with_capacity(text.len());
    for (number, whole) in rows(text) {
        let mut row = TAGS.iter().fold(whole.to_owned(), |row, tag| row.replace(tag, ""));
        if !choices.sung_lines.contains(&number) {
            let in_head = head_end.saturating_sub(whole.as_ptr().addr() - text.as_ptr().addr());
            let finders: [Finder; 4] = [
                &|row| Some(0..row.floor_char_boundary(in_head)).filter(|bytes| !bytes.is_empty()),
                &|row| closing(row).filter(|_| number == last_row),
                &tickets,
                &suggestions,
            ];
            for find in finders {
                if let Some(bytes) = find(&row) {
                    page.cuts.push((number, row[bytes.clone()].to_owned()));
                    row.replace_range(bytes.clone(), if bytes.start == 0 { "" } else { " " });
                }
            }
        }
        tidied.extend([&row, "\n"]);
    }
    Page { text: tidied.into(), ..page }
}

impl Page<'_> {
    pub(super) fn tell_roles(&self, rows: &mut [Row], sheet: &mut Sheet) {
        sheet.set_title(self.title);
        for (number, cut) in &self.cuts {
            sheet.not_sung(*number, cut, FURNITURE);
            let Some([row, below @ ..]) = rows.get_mut(number - 1..) else { continue };
            if row.is_blank() {
                row.role = Role::Skipped;
                if cut == SUGGESTIONS && are_suggested(below) {
                    below[..SUGGESTED_ROWS].iter_mut().for_each(|row| row.leave_out(FURNITURE));
                }
            }
        }
        rows.iter_mut().filter(|row| BUTTONS.contains(&row.text.trim())).for_each(|row| row.leave_out(FURNITURE));
    }
}

/// The byte at which "7 ContributorsTranslationsEspañolLow Tide Lyrics" ends, with any blurb after it, and its title.
fn head(text: &str) -> Option<(usize, &str)> {
    let length = text.split_inclusive('\n').take(HEAD_ROWS).map(str::len).sum();
    let top = text[..length].trim_start();
    let counted = top.trim_start_matches(|c: char| c.is_ascii_digit()).strip_prefix(" Contributor");
    let rest = counted.map(|rest| rest.strip_prefix('s').unwrap_or(rest));
    let rest = rest.or(top.starts_with("Translations").then_some(top))?;
    let (names, after) = rest.split_once(" Lyrics")?;
    let mut title = names.rsplit('\n').next().unwrap_or(names);
    if title.starts_with("Translations") {
        let letters = || title.char_indices();
        let seams = letters()
            .zip(letters().skip(1))
            .filter(|((_, a), (_, b))| b.is_uppercase() && (*a == ')' || a.is_alphabetic() && !a.is_uppercase()));
        title = &title[seams.last().map_or(0, |(_, (byte, _))| byte)..];
    }
    let blurb = after.split_once("Read More").filter(|(blurb, _)| !blurb.contains('['));
    Some((length - blurb.map_or(after, |(_, after)| after).len(), title))
}

/// "3Embed", "1.2KEmbed"
fn closing(row: &str) -> Option<Range<usize>> {
    let before = CLOSINGS.iter().find_map(|closing| row.trim_end().strip_suffix(closing))?;
    let is_digit = |c: char| c.is_ascii_digit();
    let thousands = before.strip_suffix('K').filter(|count| count.ends_with(is_digit));
    let whole = thousands.map_or(before, |count| count.trim_end_matches(is_digit).trim_end_matches('.'));
    Some(whole.trim_end_matches(is_digit).len()..row.len())
}

/// "See Ann Other LiveGet tickets as low as $40"
fn tickets(row: &str) -> Option<Range<usize>> {
    let (before, price) = row.split_once(TICKETS)?;
    let end = row.len() - price.trim_start_matches(|c: char| c.is_ascii_digit()).len();
    Some(before.rfind("See ").unwrap_or(before.len())..end)
}

/// Followed by a space and more words, it is sung.
fn suggestions(row: &str) -> Option<Range<usize>> {
    let (before, after) = row.split_once(SUGGESTIONS)?;
    let is_sung = after.starts_with([' ', ',']) && after.trim_start_matches([' ', ',']).starts_with(char::is_lowercase);
    (!is_sung).then_some(before.len()..before.len() + SUGGESTIONS.len())
}

fn are_suggested(below: &[Row]) -> bool {
    let Some((listed, rest)) = below.split_at_checked(SUGGESTED_ROWS) else { return false };
    let is_heading = |row: &Row| row.heading().is_some_and(|heading| heading.evidence >= Evidence::Term);
    let names = listed.iter().filter(|row| credits::is_names(row.text) || has_title_case(row.text)).count();
    listed.iter().all(|row| row.is_open() && !is_heading(row))
        && (names == SUGGESTED_ROWS || 2 * names > SUGGESTED_ROWS && rest.first().is_some_and(is_heading))
}
