//! Tests what `rewrite` says of the views when they do not answer a query.

use crate::rewrite_sql::rewrite;
use crate::sql_warehouse::{DAILY, schema};

#[track_caller]
fn check(views: &[&str], query: &str, flags: &str, expected: &str) {
    let answer = rewrite(&schema(views).join(";\n"), query, flags);
    assert_ne!(answer["verdict"], "yes");
    assert_eq!(answer["remarks"][0], expected);
}

#[test]
fn what_is_proved_to_be_enough_is_named() {
    let sums = "SELECT shop, COUNT(*) AS n, SUM(amount) AS total FROM sale GROUP BY shop";
    for (view, query, condition) in [
        ("SELECT id, day FROM sale", "SELECT amount FROM sale WHERE day = 1", "it also has `sale.amount`"),
        (
            DAILY,
            "SELECT pickup, SUM(price) FROM sale GROUP BY pickup",
            "it also has `sale.pickup` and `SUM(sale.price)`",
        ),
        (
            "SELECT day, SUM(amount) AS total FROM sale GROUP BY day",
            "SELECT COUNT(*) FROM sale",
            "it also has `COUNT(*)`",
        ),
        (
            sums,
            "SELECT AVG(amount) FROM sale",
            "it also has `COUNT(sale.amount)`, or else if `sale.amount` is declared `NOT NULL`",
        ),
        (
            "SELECT day FROM sale WHERE day > 5",
            "SELECT day FROM sale WHERE day > 3",
            "it drops its filter `sale.day > 5`",
        ),
        (
            "SELECT day, COUNT(*) AS n FROM sale GROUP BY day HAVING COUNT(*) > 1",
            "SELECT day, COUNT(*) FROM sale GROUP BY day",
            "it drops its `HAVING`",
        ),
        (
            "SELECT s.day FROM sale s JOIN shop p ON p.id = s.pickup",
            "SELECT day FROM sale",
            "`sale.pickup` is declared `NOT NULL`",
        ),
    ] {
        check(
            &[view],
            query,
            "",
            &format!("The nearest view is `v0`. It is proved to be enough if {condition}."),
        );
    }
}

#[test]
fn the_view_that_lacks_least_is_the_nearest() {
    let views = ["SELECT id FROM sale", "SELECT day, kind FROM sale", "SELECT id, city FROM shop"];
    let remark = "The nearest view is `v1`. It is proved to be enough if it also has `sale.amount`.";
    check(&views, "SELECT day, kind, amount FROM sale", "--using=v1,v2", remark);
    check(&views[1..2], "SELECT day, kind, amount FROM sale", "--partial", &remark.replace("v1", "v0"));
    check(&["SELECT kind FROM sale", views[1]], "SELECT day, kind, amount FROM sale", "", remark);
}

#[test]
fn what_is_only_seen_to_be_missing_is_not_said_to_be_enough() {
    check(&[DAILY], "SELECT id FROM sale", "", "The nearest view is `v0`. It lacks the column `sale.id`.");
    let remark = "No view reads the table `web`. With `--partial`, tables do what the views cannot.";
    check(&[DAILY], "SELECT day FROM web", "", remark);
}
