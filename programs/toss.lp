win :- heads.
lose :- tails.
heads :- not tails.
tails :- not heads.
