//! Tests that parsing and printing undo each other.

use super::*;

/// Every construct of the language, in the printer's own spelling.
const ALL_CONSTRUCTS: &str = r#"
a(X,Y) :- b(X), not c(Y), not not -d(_), X < Y <= 3, #true.
a; not b; c(X) : d(X), e :- f : g, h; i.
:- p(X) : ; q.
#false.
p(1;2,3;) :- q((a;b,c;d,;),f(1;2),(),(a,),"x\"\\\n",#inf,#sup,@f(1),_x',X').
p(1..n-1,(1..2)*3,1-(2-3),1-2-3,2**3**4,(2**3)**4,-2**2,-(2**2),~X&1?2^3,|X-Y|\2,-2147483648).
1 { a : b; not c } 2 :- not 1 < { } != 3, X = #count { Y,Z : p(Y,Z); :; : q }.
#sum+ { 1,a : a : b; : c } >= 2.
&sum(1) { 2 * X,- - (a + [b]) : p(X), X < 2; {f(x,())}; : q } <= (n,) :- not &a { }, b.
:~ a(X), b. [X@2,a]
:~ . [1]
#minimize { X@1,Y : p(X,Y); 2 }.
#maximize { X : p(X); -1,a }.
#show. #show p/1. #show -p/0. #show (p/1). #show f(X) : p(X).
#edge (a,b;c,d) : e. #heuristic a(X) : b(X). [1@2,sign] #project a/1. #project a(X) : b(X).
#external a(1..2). #external -a : b. [true] #defined a/2.
#const n = f(1+2). #const m = 3. [override]
#program step(t,u). #program base. #include "a.lp". #include <incmode>.
#script (python)x = "%*" #.#end.
#theory t { term { + : 1 , unary ; - : 2 , binary , left } ; & a / 0 : term , { <= , >= } , term , any } .
"#;

/// Returns the statements of a text, which must have no errors, as they are printed.
fn parse_and_print(text: &str) -> String {
    let ParsedText { statements, diagnostics, .. } = parse(&Source::new("test.lp", text));
    assert!(diagnostics.is_empty(), "{}", diagnostics[0]);
    statements.iter().map(|statement| &statement.kind).join(" ")
}

#[test]
fn prints_what_it_reads() {
    for line in ALL_CONSTRUCTS.lines() {
        assert_eq!(parse_and_print(line), line);
    }
}

#[test]
fn reads_other_spellings() {
    for (text, expected) in [
        ("\u{feff}a|b,c:-d;e,X==1,X<>2.\r\n", "a; b; c :- d, e, X = 1, X != 2."),
        ("#false :- b. a() :- . :- .", ":- b. a. #false."),
        ("p(0x1F,0o17,0b11,((1)),(,),|1;2|,#infimum).", "p(31,15,3,1,(),(|1|;|2|),#inf)."),
        ("1<={a}<=2. 1#sum{1:a}. #minimise{}.", "1 { a } 2. 1 <= #sum { 1 : a }. #minimize { }."),
        ("#!clingo\na %* %* b *% % *%\n *% :- c. % d", "a :- c."),
        (":- 1 & b { a }, &c, X-1 < 2.", ":- 1&b { a }, &c { }, X-1 < 2."),
    ] {
        assert_eq!(parse_and_print(text), expected);
    }
}
