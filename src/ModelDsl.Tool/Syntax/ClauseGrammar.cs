using Superpower;
using Superpower.Model;
using static ModelDsl.Tool.Syntax.ExpressionGrammar;
using static ModelDsl.Tool.Syntax.Terminals;
using ClauseParser = Superpower.TokenListParser<ModelDsl.Tool.Syntax.Lexeme, ModelDsl.Tool.Syntax.Clause>;

namespace ModelDsl.Tool.Syntax;

/// <summary>Equations, statements and constraints. They share one grammar, and a section refuses what does not belong.</summary>
internal static class ClauseGrammar
{
    // These two words can also begin an expression, but here they end a list of clauses.
    private static readonly TokenListParser<Lexeme, string> Closing = Word("end", "initial");

    public static readonly TokenListParser<Lexeme, Clause[]> Clauses = Nested(() => One!).Before(Remark).Before(Word(";")).Many();

    private static readonly TokenListParser<Lexeme, Branch> Guarded = Any.Before(Word("then"))
        .Then(condition => Clauses.Select(body => new Branch(condition, body)));

    private static readonly TokenListParser<Lexeme, Clause[]> LoopBody = Clauses.Inside("loop", "end");

    private static readonly ClauseParser If =
        from at in Here.Before(Word("if"))
        from branches in Guarded.AtLeastOnceDelimitedBy(Word("elseif"))
        from otherwise in Word("else").IgnoreThen(Clauses).OptionalOrDefault([]).Before(Word("end")).Before(Word("if"))
        select (Clause)new IfClause(at, branches, otherwise);

    private static readonly ClauseParser When =
        from at in Here.Before(Word("when"))
        from branches in Guarded.AtLeastOnceDelimitedBy(Word("elsewhen")).Before(Word("end")).Before(Word("when"))
        select (Clause)new WhenClause(at, branches);

    private static readonly ClauseParser For =
        from at in Here
        from iterators in Iterators
        from body in LoopBody.Before(Word("for"))
        select (Clause)new ForClause(at, iterators, body);

    private static readonly ClauseParser While =
        from at in Here.Before(Word("while"))
        from condition in Any
        from body in LoopBody.Before(Word("while"))
        select (Clause)new WhileClause(at, condition, body);

    private static readonly ClauseParser Leave =
        from at in Here
        from word in Word("break", "return")
        select (Clause)new Exit(at, word == "return");

    private static readonly TokenListParser<Lexeme, string> Equating = Word("=", ":=");

    private static readonly ClauseParser Simple = Any.Then(left =>
        Equating
            .Then(symbol =>
                Any.Select(Clause (right) => symbol == "=" ? new Equality(left.At, left, right) : new Assignment(left.At, left, right))
            )
            .OptionalOrDefault(new Bare(left.At, left))
    );

    private static readonly ClauseParser Unchecked = OneOf(If, When, For, While, Leave, Simple);

    private static readonly ClauseParser One = input =>
        Closing(input).HasValue ? TokenListParserResult.Empty<Lexeme, Clause>(input) : Unchecked(input);
}
