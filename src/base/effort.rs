//! The table of effort: how long each search goes on, and at which size a heuristic gives up.
//!
//! No constant here can make a verdict wrong. A smaller value gives more unknowns or longer results, and a
//! larger one takes more time. The unit of `…_STEPS` is that of the [`Budget`](super::Budget). Limits on the
//! input, which the book states, stand beside their readers instead.

#![cfg_attr(not(feature = "owl"), allow(dead_code))]

// For `base`.

/// How many steps a search takes between two readings of the clock, each of which costs about as much as a
/// step.
pub(crate) const STEPS_PER_CHECK: u64 = 256;

/// How many milliseconds pass between two readings of the process's size, each of which is a system call.
pub(crate) const MEMORY_CHECK_MILLISECONDS: u64 = 20;

/// The steps of each search in the first round of turns. Most goals close within it.
pub(crate) const FIRST_ROUND_STEPS: u64 = 20_000;

/// How many items are mapped in parallel at once where the results are used as they come. It bounds the work
/// that is wasted when an early result makes later ones useless.
pub(crate) const PARALLEL_BATCH_SIZE: usize = 4096;

/// The fewest cheap items, such as rules to encode, that pay for starting a thread.
pub(crate) const MIN_ITEMS_PER_THREAD: usize = 256;

/// The fewest searches that pay for starting a thread and copying the prover.
pub(crate) const MIN_SEARCHES_PER_THREAD: usize = 16;

/// Into how many chunks a thread's share of the items is cut. Items differ in cost, and small chunks even
/// that out.
pub(crate) const CHUNKS_PER_THREAD: usize = 16;

/// The most threads that answer the queries of a workload. Each has a copy of the schema.
pub(crate) const MAX_WORKLOAD_THREADS: usize = 16;

/// A racing search reports its clock each time it has advanced this far. Each report takes a lock.
pub(crate) const RACE_REPORT_INTERVAL: u64 = 40_000;

/// The interval of a racing search's first reports. It is short, so that an easy problem is not kept waiting.
pub(crate) const FIRST_RACE_REPORT_INTERVAL: u64 = 2000;

/// Without threads, each round of a race runs this many times as far as the last, so the restarts cost a
/// third more.
pub(crate) const RACE_ROUND_GROWTH: u64 = 4;

/// A vector with more items than this takes long enough to free that an answer should not wait for it.
pub(crate) const MAX_ITEMS_FREED_AT_ONCE: usize = 20_000;

// For `logic`.

/// The most clauses that distributing a disjunction over its immediate conjunctions may give. Beyond that,
/// naming the conjunctions gives far fewer clauses.
pub(crate) const MAX_DISTRIBUTED_CLAUSES: usize = 16;

/// The most clauses that distributing a disjunction at all depths may give. A limit on one level is not
/// enough, since each copy of a nested disjunction is distributed again.
pub(crate) const MAX_NESTED_DISTRIBUTED_CLAUSES: usize = 256;

/// The most clauses of a normal form. Nobody wants to read more than this in the place of one formula.
pub(crate) const MAX_NORMAL_FORM_CLAUSES: usize = 256;

// For `engine::eliminate`.

/// How often a recursive definition is unrolled before it counts as endless. Each round may double its size.
pub(crate) const MAX_UNROLLING_ROUNDS: usize = 5;

/// The most variables that Behmann's method lets a quantified variable be unequal to. Each subset of them
/// gives a case.
pub(crate) const MAX_BEHMANN_DISEQUATIONS: usize = 8;

/// How many resolvents one deletion in SCAN may add for each clause that it starts from. Beyond that, the
/// resolvents probably never end.
pub(crate) const MAX_SCAN_GROWTH: usize = 3;

/// The most literals of one clause that SCAN resolves against one literal. Each subset of them gives a
/// resolvent.
pub(crate) const MAX_SCAN_PARTNER_LITERALS: usize = 6;

/// The time that elimination keeps back for each literal of its theory, so that a large result can be written
/// out before the deadline.
pub(crate) const WRITING_MICROSECONDS_PER_LITERAL: u64 = 1;

/// The steps of one method of elimination on one predicate. Beyond that, another method is more promising.
pub(crate) const ELIMINATION_METHOD_STEPS: u64 = 4_000_000;

/// The further steps, for each literal of the sentence, of a method that only substitutes and checks.
pub(crate) const ELIMINATION_STEPS_PER_LITERAL: u64 = 2_000;

/// How many literals grouping and abbreviation must save to be used. A small sentence is better seen whole.
pub(crate) const MIN_ABBREVIATION_SAVING: usize = 16;

/// The most literals of a subformula that is not abbreviated. The methods can then still simplify it.
pub(crate) const MAX_UNABBREVIATED_LITERALS: usize = 2;

/// How many times longer the copies of a definition may be than the sentence. Beyond that, the clauses that
/// use it are merged first, although each then loses its own statement.
pub(crate) const MAX_UNGROUPED_GROWTH: usize = 3;

/// A proof with more premises than this is first tried with a selection of them.
pub(crate) const MAX_UNSELECTED_PREMISES: usize = 48;

/// A symbol in more premises than this does not tell which of them a proof needs.
pub(crate) const MAX_RARE_SYMBOL_OCCURRENCES: usize = 8;

/// The steps for a proof from selected premises. If it fails, all premises are tried.
pub(crate) const SELECTED_PROOF_STEPS: u64 = 100_000;

/// How many definitions are guessed for a recursive predicate. Each costs a proof that probably fails.
pub(crate) const MAX_CANDIDATE_DEFINITIONS: usize = 36;

/// The steps for the proof that a guessed definition satisfies a conjunct, such as transitivity.
pub(crate) const CANDIDATE_PROOF_STEPS: u64 = 30_000;

/// How many statements about the relations around a recursive predicate those proofs may use. More would
/// distract the prover.
pub(crate) const MAX_NEARBY_STATEMENTS: usize = 24;

/// The steps for shortening the result of one elimination, which keeps the later eliminations small.
pub(crate) const ELIMINATION_SHORTENING_STEPS: u64 = 150_000;

/// The steps for a proof during elimination that may well not exist. Many such proofs are tried.
pub(crate) const ELIMINATION_GUESS_STEPS: u64 = 4_000;

/// The steps for a proof that must exist, during elimination or of the rules decoded from it. The result is
/// lost without it.
pub(crate) const ELIMINATION_CHECK_STEPS: u64 = 3_000_000;

/// How many statements of each neighbouring predicate are considered as context for an elimination. A
/// predicate that occurs everywhere would otherwise make every proof large.
pub(crate) const MAX_CONTEXT_STATEMENTS_PER_PREDICATE: usize = 24;

// For `engine::interpolate`.

/// The most clauses in the picture of a proof. A shared subproof is drawn each time that it is used, so the
/// whole tree can be exponentially large.
pub(crate) const MAX_PICTURE_CLAUSES: usize = 200;

/// The steps for each partial interpolant in a picture. One that needs more is too large to read, and is
/// left out.
pub(crate) const PICTURE_INTERPOLANT_STEPS: u64 = 100_000;

// For `engine::prove`.

/// A test for subsumption gives up after this many attempts to match a literal, since it can take exponential
/// time.
pub(crate) const MAX_SUBSUMPTION_ATTEMPTS: usize = 400;

/// Unification visits this many subterms before it records them. Most terms are smaller, and for those the
/// record costs more than a second visit.
pub(crate) const MAX_UNRECORDED_TERM_VISITS: u32 = 256;

/// A connection tableau may have this many nodes. That bounds the depth of the prover's recursion.
pub(crate) const MAX_CONNECTION_NODES: usize = 20_000;

/// A connection proof is given up if it needs a term that has more symbols than this when written out, as the
/// checker reads it. Unification can make terms exponentially large.
pub(crate) const MAX_CONNECTION_TERM_SIZE: u32 = 1_000_000;

/// Shrinking an unsatisfiable core may take this many steps. After that the core stays as it is, which only
/// makes the proof longer.
pub(crate) const CORE_SHRINKING_STEPS: u64 = 200_000;

/// The search for a core by unit propagation passes over the instances this many times. Instances mostly come
/// after their reasons, so a few passes find most such refutations.
pub(crate) const MAX_CORE_PROPAGATION_PASSES: usize = 4;

/// The hyper prover makes no new term that has more symbols than this when written out, since terms can
/// double in size with each generation.
pub(crate) const MAX_HYPER_TERM_SIZE: u32 = 4096;

/// The hyper prover ends a search, for lack of room, when it has more ground clauses than this.
pub(crate) const MAX_HYPER_GROUND_CLAUSES: usize = 300_000;

/// Fourier-Motzkin elimination gives up at this many inequalities, since each step can square their number.
pub(crate) const MAX_FOURIER_MOTZKIN_ROWS: usize = 20_000;

/// After Fourier-Motzkin elimination, this many choices of values are tried before a gap is reported, which
/// costs a case split.
pub(crate) const MAX_BACK_SUBSTITUTIONS: usize = 12;

/// The hyper prover multiplies out a product only up to this many summands, or factors in one summand, since
/// their number can grow exponentially.
pub(crate) const MAX_EXPANDED_PRODUCT_SIZE: usize = 256;

/// One search of the hyper prover may make this many case splits on the value of an integer. Without a limit
/// they need not end.
pub(crate) const MAX_INTEGER_SPLITS: usize = 48;

/// The search for a finite model ends, for lack of room, at a size whose tables need more SAT variables than
/// this.
pub(crate) const MAX_MODEL_TABLE_VARIABLES: usize = 1_048_576;

/// The search for a finite model ends, for lack of room, when its SAT solver has more clauses than this.
pub(crate) const MAX_MODEL_SAT_CLAUSES: u64 = 3_000_000;

/// The search for a finite model adds at most this many violated instances of a clause before it asks the SAT
/// solver again, whose next model may satisfy the rest.
pub(crate) const MAX_MODEL_INSTANCES_PER_ROUND: usize = 200;

/// One prover gets this many steps before the portfolio starts. They take less time than starting its
/// threads.
pub(crate) const STEPS_BEFORE_PORTFOLIO: u64 = 4_000;

/// A literal with more resolution partners than this is not tested for blocking its clause, since the test
/// unifies it with each of them.
pub(crate) const MAX_BLOCKING_PARTNERS: usize = 32;

/// A resolution search ends when its clauses and terms take about this many bytes (280 MiB), so that several
/// can run at once.
pub(crate) const MAX_RESOLUTION_BYTES: usize = 293_601_280;

/// Resolution drops an inferred clause with more symbols than this, as it is unlikely to be part of a proof.
pub(crate) const MAX_RESOLVENT_SIZE: u32 = 2000;

/// A resolution proof is given up if it needs a ground term that has more symbols than this when written out.
/// Grounding can make terms exponentially larger than they were in the search.
pub(crate) const MAX_REPLAYED_TERM_SIZE: u32 = 20_000;

// For `engine::sat`.

/// A circuit that is not exact gives up at this many conflicts. A real difference between two programs takes
/// a handful, so by then another guess is the better bet.
pub(crate) const MAX_CIRCUIT_CONFLICTS: usize = 2000;

/// After how many conflicts a solver that pays for its propagations first does so.
pub(crate) const FIRST_SLICE_CONFLICTS: usize = 32;

/// How many propagations take as long as one step.
pub(crate) const PROPAGATIONS_PER_STEP: usize = 2;

// For `engine::shorten`.

/// While the e-graph has fewer nodes than this, a junction is factored by each of its three most frequent
/// factors. A larger graph would grow too fast, so then only the most frequent one is tried.
pub(crate) const MAX_EXPLORED_FACTORING_NODES: usize = 150;

/// The most nodes of the e-graph that are factored at all, which bounds the time for a large formula.
pub(crate) const MAX_FACTORING_NODES: usize = 3000;

/// The steps for shortening the result of `eliminate`, `circumscribe` or `abduce`, and for pruning a ground
/// interpolant. The result is right without that.
pub(crate) const RESULT_SHORTENING_STEPS: u64 = 300_000;

/// The steps for proving that a factored or solved sentence is equivalent to the original, or one interpolant
/// to another. A shorter sentence, or a shorter list of them, is not worth a long search.
pub(crate) const SHORTENING_CHECK_STEPS: u64 = 20_000;

/// The steps for all conjuncts of one such proof together. Each conjunct pays for the whole premise, so a
/// long sentence would take quadratic time.
pub(crate) const MAX_SHORTENING_CHECK_STEPS: u64 = 400_000;

/// How many times longer solving its equations may make a sentence, in the hope that most of the new parts
/// turn out to be redundant.
pub(crate) const MAX_EQUATION_SOLVING_GROWTH: usize = 3;

/// The steps for one attempt to prove a part of a formula redundant. Nearly all attempts fail, and those
/// that succeed are short.
pub(crate) const REDUNDANCY_PROOF_STEPS: u64 = 1500;

// For `engine::views`.

/// The most joins in a union. More than this suggest that the union would never end.
pub(crate) const MAX_BACKCHASE_JOINS: usize = 40;

/// How often the backchase starts again in the hope of a cheaper union. Each time is a whole search.
pub(crate) const MAX_BACKCHASE_RESTARTS: usize = 3;

/// How many ways to split one variable in two are tried. Their number is exponential in its occurrences.
pub(crate) const MAX_VARIABLE_SPLITS: usize = 15;

/// The search for a cheaper join may take the steps of this many failing proofs. It only improves a result.
pub(crate) const PROOFS_PER_HITTING_SET_SEARCH: u64 = 20;

// For `answer`.

/// The most rounds of `rewrite`. Each is four times as long as the last, and after these the searches have
/// nothing left to try.
pub(crate) const MAX_REWRITE_ROUNDS: usize = 6;

/// How many searches are made for each further rewriting that is asked for. Many find nothing new.
pub(crate) const SEARCHES_PER_ALTERNATIVE: usize = 12;

/// In how many rounds the axioms of two theories or ontologies take turns. In the last, each may take all the
/// time. The rounds before it are enough to fill the default timeout.
pub(crate) const MAX_COMPARISON_ROUNDS: usize = 10;

/// After this many rounds, a comparison whose verdict is no lists its open axioms as undecided, so that one
/// hard axiom does not hold the answer back until the timeout.
pub(crate) const MAX_ROUNDS_AFTER_REFUTATION: usize = 4;

/// A model of a comparison is written out only if it has at most this many entries or assertions, since
/// nobody reads a longer one.
pub(crate) const MAX_SHOWN_MODEL_ENTRIES: usize = 400;

// For `asp::datalog`.

/// One search for two databases may take the steps of this many failing proofs. It takes turns with those.
pub(crate) const PROOFS_PER_DATABASE_PAIR: u64 = 10;

/// The most rules that the intervals of one rule may multiply to. Each is a case in every proof about it.
pub(crate) const MAX_RULES_FROM_INTERVALS: i64 = 100;

/// A search for a union of joins may take the steps of this many failing proofs, as it makes many proofs.
pub(crate) const PROOFS_PER_JOIN_SEARCH: u64 = 200;

/// A search for an access interpolant may take the steps of this many failing proofs. It is a last resort.
pub(crate) const PROOFS_PER_ACCESS_INTERPOLANT: u64 = 20;

// For `asp::decode`.

/// No decoded predicate gets more rules than this, since a disjunctive normal form can be exponentially
/// large.
pub(crate) const MAX_DATALOG_RULES_PER_PREDICATE: usize = 200;

// For `asp::encode`.

/// An aggregate with more elements is one tally, since splitting compares all pairs of elements.
pub(crate) const MAX_SEPARATELY_TALLIED_ELEMENTS: usize = 8;

/// The axioms say exactly when a count reaches a bound up to this one. They grow exponentially with it.
pub(crate) const MAX_AXIOMATISED_COUNT: i64 = 4;

/// An exported problem with more tallies does not compare them, since each pair would add axioms.
pub(crate) const MAX_EXPORTED_TALLIES_COMPARED: usize = 40;

/// The axiom for a count of `n` has a case for each sequence of `n` elements. With more cases it is left out.
pub(crate) const MAX_COUNT_AXIOM_CASES: usize = 256;

/// Tuples are rearranged only if they have at most this many terms beside their weight, as each order is an
/// axiom.
pub(crate) const MAX_REARRANGED_TUPLE_TERMS: usize = 3;

/// Up to this number, proofs on instances know exactly when a count that is put into a variable reaches it.
pub(crate) const ASSIGNED_COUNT_EXACT_UP_TO: usize = 2;

// For `asp::entail`.

/// If a statement is replaced by at most this many rules, the aggregates of all are compared with its own.
pub(crate) const MAX_COUNTERPART_RULES: usize = 4;

/// More shared facts than this are an instance, which is indexed only once a proof fails without it.
pub(crate) const MAX_EAGERLY_INDEXED_FACTS: usize = 1000;

/// How many rules with aggregates are looked at for each predicate of a goal, to find the most similar one.
pub(crate) const MAX_PARTNER_CANDIDATES: usize = 32;

// For `asp::equiv`.

/// The widest search for a counterexample. Beyond this width, it has nothing new to try.
pub(crate) const MAX_COUNTEREXAMPLE_WIDTH: usize = 5;

/// The most names with different defaults that are compared. Each doubles the number of scenarios.
pub(crate) const MAX_DIFFERING_DEFAULTS: usize = 6;

/// How many ever wider slices are compared before the whole programs are.
pub(crate) const MAX_SLICE_ATTEMPTS: usize = 4;

/// How many rounds of pools are searched for facts on which a changed weak constraint changes a cost.
pub(crate) const COST_WITNESS_ROUNDS: usize = 3;

// For `asp::inputs`.

/// How many turns the searches for a proof and for a witness get before the verdict is unknown.
pub(crate) const INPUTS_ROUNDS: usize = 4;

/// How many premises a proof may take for each step that they may lie from its goal.
pub(crate) const PREMISES_PER_STEP_OF_RADIUS: usize = 40;

/// With how many aggregates of the premises those of a goal are compared.
pub(crate) const MAX_PARTNER_TALLIES: usize = 4;

/// How many first-order searches of full length a derivation is worth.
pub(crate) const SEARCHES_PER_DERIVATION: u64 = 24;

/// The same for the first derivation, which comes before any search for a witness.
pub(crate) const SEARCHES_PER_FIRST_DERIVATION: u64 = 3;

/// The further steps for each rule and each of those searches, so that many small edits can all be proved.
pub(crate) const DERIVATION_STEPS_PER_RULE: u64 = 40;

/// How many lists of predicates are tried as the originals of a component.
pub(crate) const MAX_COPY_CANDIDATES: usize = 24;

/// With how many predicates that agree with it on the samples a predicate is tried to be identified.
pub(crate) const MAX_IMAGE_CANDIDATES: usize = 2;

/// How many values are tried for a predicate that the target guesses.
pub(crate) const MAX_GUESS_CANDIDATES: usize = 400;

/// Up to this arity, each order of a predicate's arguments is tried.
pub(crate) const MAX_PERMUTED_ARITY: usize = 4;

/// How deeply a goal is broken into cases and conditions.
pub(crate) const MAX_TACTIC_DEPTH: usize = 2;

/// The most cases into which one atom of a goal is unfolded.
pub(crate) const MAX_CASES: usize = 8;

/// On how many of a goal's variables an induction along the order of terms is tried.
pub(crate) const MAX_ORDER_VARIABLES: usize = 3;

/// How many predicates near a goal the conjectures may mention. Their number grows with its cube.
pub(crate) const MAX_CONJECTURE_PREDICATES: usize = 10;

/// How many constants of the rules the conjectures may mention.
pub(crate) const MAX_CONJECTURE_CONSTANTS: usize = 3;

/// How many conjectures are tried for one goal.
pub(crate) const MAX_CONJECTURES: usize = 120;

/// The steps of each first-order search for a conjecture.
pub(crate) const CONJECTURE_STEPS: u64 = 6000;

/// How often the samples must make the body of a conjecture true.
pub(crate) const MIN_CONJECTURE_SUPPORT: usize = 3;

/// About how many ways to make a body true are kept to test conjectures on.
pub(crate) const MAX_BODY_ROWS: usize = 1000;

/// How many samples are drawn from an exhaustive pool. Any other pool gives a sixth of that.
pub(crate) const SAMPLES_PER_POOL: usize = 18;

/// The steps for drawing one sample.
pub(crate) const SAMPLE_STEPS: u64 = 5000;

/// How many facts an exhaustive pool has for one pattern in the first round. It doubles with each round.
pub(crate) const FIRST_ROUND_FACTS_PER_PATTERN: usize = 16;

/// How many directed pools the first round has. It doubles with each round.
pub(crate) const FIRST_ROUND_DIRECTED_POOLS: usize = 5;

/// Up to this size, the default of a placeholder is the first value to try for it.
pub(crate) const MAX_SMALL_DEFAULT: i64 = 4;

/// How many rules deep backward chaining goes from a changed rule, downwards and upwards.
pub(crate) const MAX_RESOLUTION_DEPTH: usize = 7;

/// How many rules one derivation of backward chaining tries.
pub(crate) const MAX_RESOLUTIONS: usize = 120;

/// The steps for finding values that satisfy the comparisons of such a derivation.
pub(crate) const VALUE_SEARCH_STEPS: u64 = 8000;

/// On how many single instances the first round compares programs with a head cycle. It grows fourfold.
pub(crate) const FIRST_ROUND_ENUMERATED_INSTANCES: usize = 30;

/// The further steps for grounding a pool, for each rule.
pub(crate) const MITER_STEPS_PER_RULE: u64 = 200;

/// How often a positive cycle of ground atoms is gone round in a circuit.
pub(crate) const MAX_UNROLLED_ROUNDS: usize = 6;

/// The steps that making one gate of a miter is worth.
pub(crate) const STEPS_PER_GATE: usize = 4;

/// How many pools of full size one round of the search for a witness is worth.
pub(crate) const POOLS_PER_ROUND: u64 = 8;

/// A miter with more gates is dropped once it has been searched, to save memory.
pub(crate) const MAX_KEPT_GATES: usize = 60_000;

/// How many copies of the target one search for a difference may add to a miter.
pub(crate) const MAX_REFINEMENTS: usize = 200;

/// How many candidates for a witness may fail their confirmation before their pool is given up.
pub(crate) const MAX_REJECTED_CANDIDATES: usize = 8;

/// The steps for proving, after a no, that one direction holds.
pub(crate) const ONE_DIRECTION_STEPS: u64 = 80_000;

/// The steps for the witnesses that lead, after a no, to assumptions under which the sides may agree.
pub(crate) const AGREE_IF_SEARCH_STEPS: u64 = 60_000;

/// The steps for proving that they do.
pub(crate) const AGREE_IF_PROOF_STEPS: u64 = 500_000;

/// For how many of the atoms with which rules read the inputs assumptions are made.
pub(crate) const MAX_ASSUMPTION_PATTERNS: usize = 40;

/// How many assumptions there are to choose from.
pub(crate) const MAX_ASSUMPTION_CANDIDATES: usize = 200;

/// A set of assumptions must cost less than this. It would ask too much to be of use.
pub(crate) const MAX_ASSUMPTION_COST: usize = 16;

/// How many assumptions such as keys and symmetry `agree_if` may have. With more, nearly any two sides agree.
pub(crate) const MAX_STRUCTURAL_ASSUMPTIONS: usize = 2;

/// How many sets of assumptions may have neither a witness nor a proof before the search ends.
pub(crate) const MAX_UNPROVED_ASSUMPTION_SETS: usize = 3;

/// The steps for grounding one example.
pub(crate) const MAX_EXAMPLE_STEPS: u64 = 80_000_000;

// For `asp::forget`.

/// The steps for forgetting in one group of ground rules. They bound the size of its circuits.
pub(crate) const GROUND_FORGETTING_STEPS: u64 = 30_000_000;

/// With more instances of a quantifier, relevant sets for one Y, or rules, ground forgetting counts as too
/// large.
pub(crate) const MAX_GROUND_FORGETTING_CASES: usize = 2000;

/// Unfolding a negated atom splits its rule into at most this many, if conditional literals can say the same.
pub(crate) const MAX_RULES_PER_UNFOLDED_NEGATION: usize = 8;

// For `asp::simplify`.

/// The most nodes of the e-graph of a term. Counts bound the search, so it does not depend on the machine.
pub(crate) const MAX_ARITHMETIC_NODES: usize = 500;

/// A polynomial with more summands than this gets no normal form, since products multiply their number.
pub(crate) const MAX_POLYNOMIAL_SUMMANDS: usize = 12;

/// A term with more symbols than this is not shortened, since each of its subterms gets an e-graph too.
pub(crate) const MAX_SHORTENED_TERM_SIZE: usize = 64;

/// How many sets of conjuncts are tried, of those that could perhaps leave a rule's body together.
pub(crate) const MAX_DROPPED_CONJUNCT_SETS: usize = 64;

/// A choice rule is tried with the bounds of at most this many rules over the same predicates.
pub(crate) const MAX_RULES_LENDING_BOUNDS: usize = 16;

/// The most premises of a sequent. A goal that reaches more rules is searched anew in each question, since
/// the keys for an instance of many facts would take quadratic time and memory.
pub(crate) const MAX_SEQUENT_PREMISES: usize = 256;

/// The steps of one attempt to prove an edit. Nearly all attempts fail, and those that succeed are short.
pub(crate) const SIMPLIFY_PROOF_STEPS: u64 = 10_000;

/// In a program of at most this many rules, each attempt at an edit follows all that the program entails.
pub(crate) const MAX_RULES_SIMPLIFIED_THOROUGHLY: usize = 16;

// For `asp::syntax`.

/// Each negated chain such as `not 1 < X < 5` multiplies the cases of the safety check. Beyond this many
/// cases, further chains are taken to bind nothing.
pub(crate) const MAX_SAFETY_CASES: usize = 64;

/// Telling apart the variables that occur in the same argument positions takes time cubic in their number.
/// If a rule has more of them than this, its canonical form numbers them in the order of their occurrence.
pub(crate) const MAX_TIED_VARIABLES: usize = 10;

// For `asp::synth`.

/// Each proof for an interpolant of two programs gets the steps of this round, since there is no second
/// attempt.
pub(crate) const PROGRAM_INTERPOLATION_ROUND: usize = 3;

/// How often `synth` tries each of its strategies on a rule, with more steps each time.
pub(crate) const SYNTHESIS_PASSES: usize = 2;

// For `asp::witness`.

/// How many guesses the first round of a witness search makes. Each round makes twice as many as the one
/// before.
pub(crate) const FIRST_ROUND_GUESSES: usize = 32;

/// How many guesses at the start of a round keep to small integers, which make the most readable witnesses.
pub(crate) const SMALL_INTEGER_GUESSES: usize = 8;

/// How often values are drawn for one guess, until the comparisons of the suspect rule hold.
pub(crate) const MAX_DRAWS_PER_GUESS: usize = 24;

/// Among how many instances of the suspect rule one draw chooses, where intervals or aggregates give several.
pub(crate) const MAX_INSTANCES_PER_DRAW: usize = 256;

/// How many guesses of one round may end in an endless grounding, which is the most costly way to fail.
pub(crate) const MAX_OVERFLOWING_GUESSES: usize = 4;

/// How many rules lend their terms to the guesses, for each predicate of the suspect rule.
pub(crate) const MAX_RULES_LENDING_TERMS: usize = 32;

/// How many instances of rules a guess of the first round may make in a small program. Each round has four
/// times more.
pub(crate) const FIRST_ROUND_GUESS_INSTANCES: usize = 2000;

/// How many partial totals the circuit of one aggregate may have. A sum can have exponentially many.
pub(crate) const MAX_CIRCUIT_PARTIAL_TOTALS: usize = 100_000;

/// How many preferences for false atoms are given up one at a time, each by a SAT call, before all are given
/// up.
pub(crate) const MAX_PREFERENCES_DROPPED_SINGLY: usize = 24;

/// After this many witnesses that clingo could not finish grounding, the search settles for the first of
/// them.
pub(crate) const MAX_UNGROUNDABLE_WITNESSES: usize = 6;

/// Each fact of a context is tested for being needed only if facts times atoms, which is the cost, is at most
/// this.
pub(crate) const MAX_CONTEXT_PRUNING_WORK: usize = 100_000;

/// How many instances clingo grounds in a moment. The size of the program and of the answer set add to this.
pub(crate) const MAX_TERMINATION_TEST_INSTANCES: usize = 5000;

// For `sql::encode`.

/// An `IN` list or an `OR` with more items is known only to equal itself, since a proof would go through its
/// items several times each.
pub(crate) const MAX_ENCODED_IN_LIST_ITEMS: usize = 50;

// For `sql::rewrite`.

/// The steps for matching the views against a query, beside some for each part of the query.
pub(crate) const MATCHING_STEPS: u64 = 5_000_000;

/// How many of the views on one table are matched against a part of the query, before all are.
pub(crate) const FIRST_MATCHING_BREADTH: usize = 32;

/// How many partial choices of views are kept while the sources of a block are covered.
pub(crate) const COVERING_BEAM_WIDTH: usize = 16;

/// For how many choices of views the rest of a block is rewritten. The cheapest choices come first.
pub(crate) const MAX_COMPLETED_MATCHES: usize = 3;

/// How many ways to pair the sources of a view with those of a block are listed. A self-join has very many.
pub(crate) const MAX_LISTED_PAIRINGS: usize = 256;

/// How many of those are tried.
pub(crate) const MAX_TRIED_PAIRINGS: usize = 24;

/// The steps for a proof that some conditions imply another, which is tried for each view with a filter.
pub(crate) const SQL_IMPLICATION_STEPS: u64 = 20_000;

/// The steps that interpolation gets to improve on a matched rewriting, which should not delay the answer.
pub(crate) const IMPROVEMENT_STEPS: u64 = 300_000;

/// A matched rewriting with more sources is not improved on, since interpolation would not finish.
pub(crate) const MAX_IMPROVED_SOURCES: usize = 4;

/// How many of the views on one table interpolation tries in the first round. Each later round tries four
/// times as many.
pub(crate) const FIRST_INTERPOLATION_BREADTH: usize = 8;

/// One search for joins gets the steps of so many failing proofs, so that a large part of a query cannot keep
/// the smaller ones from being tried.
pub(crate) const PROOFS_PER_INTERPOLATION: u64 = 40;

/// All searches for joins in one round get the steps of so many failing proofs.
pub(crate) const PROOFS_PER_ROUND: u64 = 120;

/// In so many rounds, interpolation leaves out the views that lack a column which the query uses. A
/// constraint may yet make up for that column.
pub(crate) const FILTERED_ROUNDS: usize = 2;

/// With no more views than this on the query's tables, none is left out.
pub(crate) const MAX_UNFILTERED_VIEWS: usize = 3;

/// The steps of the search for a counterexample before any interpolation. Most are found within them.
pub(crate) const FIRST_COUNTEREXAMPLE_STEPS: u64 = 30_000;

/// How many of the nearest views are examined for what they lack.
pub(crate) const MAX_AMENDED_VIEWS: usize = 6;

/// The steps for finding out what one view lacks.
pub(crate) const AMENDMENT_STEPS: u64 = 1_000_000;

/// For a larger query, what the views lack is found before interpolation, which may use up the time.
pub(crate) const MAX_SMALL_QUERY_SIZE: usize = 60;

/// Interpolation sees all columns of a view that has no more than these.
pub(crate) const MAX_UNCUT_VIEW_COLUMNS: usize = 12;

/// How many results of a `CASE` in a view get a test each. Every candidate slows the proofs down.
pub(crate) const MAX_CASE_RESULT_TESTS: usize = 8;

/// The longest `IN` list or `OR` whose items get a test each. Every candidate slows the proofs down.
pub(crate) const MAX_IN_LIST_TESTS: usize = 8;

/// The steps of the search for a counterexample in the first round. Each later round has four times as many.
pub(crate) const SQL_COUNTEREXAMPLE_STEPS: u64 = 1_500_000;

/// How many of the views' groupings are tried for one of the query's. Each is a whole search for joins.
pub(crate) const MAX_ROLL_UP_ATTEMPTS: usize = 12;

/// A view is not tried if it reads one table more often than this, and more than twice as often as the query
/// does. Its self-joins would swamp the proofs.
pub(crate) const MAX_TABLE_READS_IN_VIEW: usize = 8;

/// On how many databases each rewriting is compared with its query. It has been proved, so a few are enough.
pub(crate) const REWRITING_TEST_DATABASES: usize = 16;

/// The same for a query that computes with times. It needs more, as few times lie at the edge of a unit.
pub(crate) const REWRITING_TEST_DATABASES_WITH_TIMES: usize = 100;

/// The steps for all comparisons of one rewriting with its query, which should not delay the answer.
pub(crate) const REWRITING_TEST_STEPS: u64 = 50_000;

// For `sql::syntax`.

/// How many different keywords of a rejected SQL query are tried as names. Each try reads the query again.
pub(crate) const MAX_KEYWORD_RETRIES: usize = 20;

// For `sql::witness`.

/// A change adds no row to a table that has this many, so that joins stay cheap and witnesses readable.
pub(crate) const MAX_SAMPLED_TABLE_ROWS: usize = 6;

/// In a table with more columns, the random changes prefer those that the query reads.
pub(crate) const MAX_EVENLY_MUTATED_COLUMNS: usize = 12;

/// A random walk over databases starts afresh after this many steps, so that it tries other values.
pub(crate) const DATABASE_WALK_STEPS: usize = 40;

/// After so many walks, every other one starts from a database on which the query has a row.
pub(crate) const WALKS_FROM_ANY_DATABASE: usize = 20;

/// How many databases are drawn to find one.
pub(crate) const DRAWS_FOR_A_ROW: usize = 100;

/// The search forgets the databases that it has stored once there are more than this, to bound its memory.
pub(crate) const MAX_STORED_DATABASES: usize = 50_000;

// For `sql::calculus` and `sql::translate`.

/// How many monomials a product of two sums may have if it is to be multiplied out.
pub(crate) const MAX_MONOMIALS: usize = 64;

/// Into how many clauses a disjunction of a filter may be multiplied out.
pub(crate) const MAX_FILTER_CLAUSES: usize = 256;

/// How often the laws that drop no variable are applied to one block.
pub(crate) const MAX_BLOCK_PASSES: usize = 64;

/// How many assignments of rows are tried to show that a filter implies an `EXISTS`.
pub(crate) const MAX_EMBEDDING_ATTEMPTS: usize = 16;

/// How many blocks a query may have once its unions and outer joins are multiplied out.
pub(crate) const MAX_QUERY_BLOCKS: usize = 512;

// For `sql::derive` and `sql::equiv`.

/// How many rounds `equiv` has. Each gives a derivation eight times the steps of the one before.
pub(crate) const SQL_EQUIV_ROUNDS: usize = 3;

/// The steps of a derivation in the first round, beyond some for each part of the queries.
pub(crate) const SQL_DERIVATION_STEPS: u64 = 400_000;

/// The steps of one first-order proof in the first round.
pub(crate) const SQL_LEAF_STEPS: u64 = 40_000;

/// What each goal of a derivation costs, beyond its terms and its proofs.
pub(crate) const SQL_GOAL_STEPS: usize = 100;

/// How many goals a branch of a derivation may have.
pub(crate) const MAX_DERIVATION_DEPTH: usize = 60;

/// Among how many assignments of named rows those for an `EXISTS` are chosen.
pub(crate) const MAX_WITNESS_ASSIGNMENTS: usize = 256;

/// Among how many choices of variables the identity of a block is chosen.
pub(crate) const MAX_IDENTITY_ASSIGNMENTS: usize = 120;

/// How many `CASE`s a comparison may have if it is to be encoded by a case for each of their branches.
pub(crate) const MAX_SPLIT_CHOICES: usize = 5;

/// The most steps that are charged for making one term a function of its outer values.
pub(crate) const MAX_ENCODED_TERM_SIZE: u32 = 200;

/// Of how many literals the order under a collation is stated.
pub(crate) const MAX_ORDERED_LITERALS: usize = 24;

/// How many constraints are tried as the one that two queries lack.
pub(crate) const MAX_SUGGESTED_CONSTRAINTS: usize = 6;

/// The steps for a derivation with one such constraint.
pub(crate) const SQL_SUGGESTION_STEPS: u64 = 15_000;

/// How many random databases are tried before the first derivation.
pub(crate) const SQL_FIRST_DATABASES: usize = 24;

/// The steps for random databases after the first derivation. Each later round has four times as many.
pub(crate) const SQL_RANDOM_SEARCH_STEPS: u64 = 400_000;

/// The steps for symbolic databases, which grow likewise.
pub(crate) const SQL_SYMBOLIC_STEPS: u64 = 400_000;

/// How many rows each table of a symbolic database may have.
pub(crate) const MAX_SYMBOLIC_ROWS: usize = 4;

/// How many databases near the prover's model are tried.
pub(crate) const NEAR_DATABASES: usize = 30;

/// The steps for evaluating two queries on one database.
pub(crate) const MAX_DATABASE_STEPS: u64 = 60_000;

/// How many rows that tie in an order are tried in each of their orders.
pub(crate) const MAX_PERMUTED_TIES: usize = 4;

/// How often a query is evaluated on one database, with its ties in different orders.
pub(crate) const MAX_TIE_ORDERS: usize = 100;

/// The steps for making a database small.
pub(crate) const SHRINKING_STEPS: u64 = 3_000_000;

/// The steps for finding a database with fewer rows, once no row can be dropped.
pub(crate) const SMALLER_DATABASE_STEPS: u64 = 20_000;

/// Up to how many rows a table's rows are copied.
pub(crate) const MAX_MULTIPLIED_ROWS: usize = 48;

/// Towards how many constants the search for a database steers the aggregates.
pub(crate) const MAX_COVERED_BOUNDS: usize = 5;

/// How long a text may grow while a query is evaluated.
pub(crate) const MAX_SQL_TEXT_BYTES: usize = 10_000;

// For `fol::decode`.

/// How far back a conjunction is searched for the converse of an implication. To search it all would be
/// quadratic.
pub(crate) const MAX_CONVERSE_DISTANCE: usize = 8;

// For `fol::encode`.

/// An equivalence within this many others gets a name, since each level that is written out doubles the
/// formula.
pub(crate) const MAX_EQUIVALENCE_DEPTH: usize = 2;

// For `fol::entailment`.

/// With more numbers and distinct objects than this, the provers are not told that they all differ, since
/// that takes an axiom for each pair.
pub(crate) const MAX_DISTINCT_OBJECTS: usize = 200;

/// The steps for simplifying a problem's clauses before the search. Subsumption is quadratic in their number.
pub(crate) const PREPROCESSING_STEPS: u64 = 2_000_000;

// For `fol::equiv`.

/// The steps for proving an axiom from those that have no other predicates, before the whole theory is tried.
pub(crate) const NEARBY_PROOF_STEPS: u64 = 20_000;

/// Each search in the race for an axiom gets one of this many shares of the axiom's turn, since there are
/// several searches, and their steps are slow.
pub(crate) const RACE_SHARES_OF_TURN: u64 = 32;

// For `fol::forget`.

/// The steps for the proof that a theory entails the result of an elimination. It is sought only to be drawn.
pub(crate) const ELIMINATION_PICTURE_STEPS: u64 = 20_000_000;

// For `fol::interpolate`.

/// The steps of each system of interpolation in its first turn. They are few, so that a small result comes
/// first.
pub(crate) const FIRST_EXTRACTION_STEPS: u64 = 20_000;

/// The most steps for reading an interpolant off a proof. Nobody could read a result that takes more.
pub(crate) const MAX_EXTRACTION_STEPS: u64 = 50_000_000;

/// The steps for dropping parts of a lifted interpolant. Each part takes a first-order proof, so few are
/// tried.
pub(crate) const INTERPOLANT_TRIMMING_STEPS: u64 = 30_000;

/// The steps for each further proof that might give another interpolant. Most such searches fail.
pub(crate) const ALTERNATIVE_PROOF_STEPS: u64 = 3_000_000;

// For `owl::forget`.

/// The steps for a proof that a step of forgetting needs, and that is expected to exist.
pub(crate) const ONTOLOGY_PROOF_STEPS: u64 = 100_000;

/// The further steps of such a proof for each symbol of its goal and of the statements that the step changes.
pub(crate) const ONTOLOGY_PROOF_STEPS_PER_SYMBOL: u64 = 200;

/// Divided by the number of forgotten names, this gives the steps for a proof that may well not exist.
/// Several are tried for each name.
pub(crate) const ONTOLOGY_GUESS_STEPS_IN_ALL: u64 = 600_000;

/// The fewest steps for such a proof. They suffice to follow the hierarchy of classes.
pub(crate) const MIN_ONTOLOGY_GUESS_STEPS: u64 = 150;

/// The most steps for such a proof. One that needs more rarely exists.
pub(crate) const MAX_ONTOLOGY_GUESS_STEPS: u64 = 6_000;

/// The steps of this many such proofs are shared among the new statements that the others may imply.
pub(crate) const MAX_GUESSES_FOR_PRUNING: u64 = 100;

/// The steps that all new statements share for that at the end, when later steps may have made more of them
/// redundant.
pub(crate) const FINAL_PRUNING_STEPS: u64 = 4_000_000;

/// The steps of this many such proofs go into dropping parts of the new statements of one name.
pub(crate) const MAX_GUESSES_FOR_PARTS: u64 = 150;

/// The steps for forgetting one name. Few results take more, and those are too large to read.
pub(crate) const ONTOLOGY_NAME_STEPS: u64 = 8_000_000;

/// The steps for one name when failures on others have shown that the ontology is hard.
pub(crate) const MIN_ONTOLOGY_NAME_STEPS: u64 = 300_000;

/// The further steps for each symbol of the statements that have the name.
pub(crate) const ONTOLOGY_NAME_STEPS_PER_SYMBOL: u64 = 500;

/// How often a module is extracted from the last one. Each round reads all statements, and the first gain
/// most.
pub(crate) const MAX_MODULE_ROUNDS: usize = 3;

/// How often forgetting starts again, with the names first that have resisted.
pub(crate) const MAX_ONTOLOGY_RESTARTS: usize = 3;

/// It does not start again once it has spent this many steps, since each start costs as much as the first.
pub(crate) const ONTOLOGY_RESTART_STEPS: u64 = 40_000_000;

/// How many symbols the new statements of one step may always have. Nobody reads more in the place of one
/// name.
pub(crate) const MAX_ONTOLOGY_STEP_SIZE: usize = 60_000;

/// How many more they may have for each symbol of the statements that they replace.
pub(crate) const MAX_ONTOLOGY_STEP_GROWTH: usize = 10;

/// The most symbols of the clauses of one statement. Beyond that it keeps its shared form, so that 100
/// subclasses and 100 superclasses give one axiom, and not 10,000.
pub(crate) const MAX_ONTOLOGY_CLAUSES_SIZE: usize = 6_000;

/// The clauses may have more, if they are at most this many times as large as the statement. So any number of
/// subclasses get a few superclasses in plain axioms.
pub(crate) const MAX_ONTOLOGY_CLAUSES_GROWTH: usize = 24;

/// The most symbols of a statement whose parts are dropped one by one, where the rest of the theory allows
/// that.
pub(crate) const MAX_SHORTENED_STATEMENT_SIZE: usize = 200;

/// The most bounds of a class that are tried as its definition. Each costs a proof.
pub(crate) const MAX_CANDIDATE_BOUNDS: usize = 24;

/// How often a cyclic bound of a class is unfolded before it counts as endless.
pub(crate) const MAX_BOUND_UNFOLDINGS: usize = 3;

/// How deeply definers may be used to forget definers. Each level multiplies the attempts.
pub(crate) const MAX_DEFINER_DEPTH: usize = 2;

/// The most definers for one name. Each is forgotten in turn, and a failure wastes all that work.
pub(crate) const MAX_DEFINERS: usize = 2_000;

/// How often restrictions on predecessors are moved out of fillers after one step. Each round moves them past
/// one more property.
pub(crate) const MAX_PREDECESSOR_ROUNDS: usize = 6;

/// The most cases for the successor of one existential restriction. Each constraint on the property may
/// double them.
pub(crate) const MAX_SUCCESSOR_CASES: usize = 4_000;

/// The most symbols of a bound that `--closest` substitutes. A larger one is unfolded less, or cut short.
pub(crate) const MAX_APPROXIMATE_BOUND_SIZE: usize = 60;

/// How many symbols `--closest` may add to a clause, by unfolding the bounds of a class further.
pub(crate) const MAX_APPROXIMATE_GROWTH: usize = 16;

/// The steps in which `--closest` restores the subsumers of restrictions `∃r.A`. There is one for each
/// property and each class, so a large ontology has too many.
pub(crate) const RESTRICTION_RESTORING_STEPS: u64 = 6_000_000;

// For `owl::prove`.

/// The steps for a proof that is sought again only to be drawn. One that takes more makes no picture to read.
pub(crate) const ONTOLOGY_PICTURE_STEPS: u64 = 1_000_000;

// For `owl::semantics`.

/// The longest string that is made up to meet a facet. A model with a longer one could not be read.
pub(crate) const MAX_SAMPLE_LENGTH: usize = 10_000;

// For `owl::equiv` and the question of `owl::forget`.

/// The steps for finding a renaming of anonymous individuals under which the other side has their axioms. The
/// search may backtrack exponentially.
pub(crate) const MAX_RENAMING_STEPS: u64 = 1_000_000;

/// The time that is kept back for each axiom of an ontology, to print the result and read it again.
pub(crate) const PRINTING_MICROSECONDS_PER_AXIOM: u64 = 10;

/// The time that is also kept back for each byte of the input, since an axiom may be long.
pub(crate) const PRINTING_NANOSECONDS_PER_BYTE: u64 = 60;
