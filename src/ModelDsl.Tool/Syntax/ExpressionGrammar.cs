using System.Globalization;
using Superpower;
using Superpower.Parsers;
using static ModelDsl.Tool.Syntax.Terminals;
using ExpressionParser = Superpower.TokenListParser<ModelDsl.Tool.Syntax.Lexeme, ModelDsl.Tool.Syntax.Expression>;

namespace ModelDsl.Tool.Syntax;

/// <summary>Expressions, from the tightest binding to the loosest.</summary>
internal static class ExpressionGrammar
{
    public static readonly ExpressionParser Any = Nested(() => Whole!);

    public static readonly TokenListParser<Lexeme, Expression[]> Subscripts = Here.Before(Word(":"))
        .Select(Expression (at) => new Colon(at))
        .Or(Any)
        .Listed()
        .Inside("[", "]")
        .OptionalOrDefault([]);

    public static readonly TokenListParser<Lexeme, Reference> Path =
        from at in Here
        from dot in Word(".").Maybe()
        from parts in Name.Then(name => Subscripts.Select(subscripts => new NamePart(name, subscripts))).AtLeastOnceDelimitedBy(Word("."))
        select new Reference(at, dot is not null, parts);

    public static readonly TokenListParser<Lexeme, Iterator[]> Iterators = Word("for")
        .IgnoreThen(Name.Then(name => Word("in").IgnoreThen(Any).Maybe().Select(range => new Iterator(name, range))).Listed());

    private static readonly ExpressionParser Iterated =
        from item in Any
        from iterators in Iterators.Maybe()
        select iterators is null ? item : new Comprehension(item.At, item, iterators);

    // A function as an argument is read as a call of the keyword, which is refused where it is used.
    private static readonly ExpressionParser FunctionArgument =
        from at in Here
        from keyword in Word("function")
        from call in Any
        select (Expression)new Call(at, new(at, false, [new(keyword, [])]), []);

    private static readonly TokenListParser<Lexeme, Argument[]> Arguments = Name.Before(Word("="))
        .Try()
        .Maybe()
        .Then(name => Iterated.Or(FunctionArgument).Select(value => new Argument(name, value)))
        .ManyDelimitedBy(Word(","))
        .Inside("(", ")");

    private static readonly ExpressionParser Constant = Here.Then(at => LiteralValue!.Select(Expression (value) => new Literal(at, value)));

    private static readonly TokenListParser<Lexeme, object> LiteralValue = OneOf(
        Token.EqualTo(Lexeme.Number).Select(object (token) => double.Parse(token.ToStringValue(), CultureInfo.InvariantCulture)),
        Text.Select(object (text) => text),
        Word("true", "false").Select(object (word) => word == "true")
    );

    private static readonly TokenListParser<Lexeme, Reference> KeywordFunction =
        from at in Here
        from word in Word("initial", "pure")
        select new Reference(at, false, [new(word, [])]);

    private static readonly ExpressionParser Named =
        from name in Path.Or(KeywordFunction)
        from arguments in Arguments.Maybe()
        select arguments is null ? (Expression)name : new Call(name.At, name, arguments);

    private static readonly TokenListParser<Lexeme, Expression?[]> Gappy = Any.Maybe()
        .Then(first => Word(",").IgnoreThen(Any.Maybe()).Many().Select(Expression?[] (rest) => [first, .. rest]))
        .Inside("(", ")");

    private static readonly ExpressionParser Parenthesized =
        from at in Here
        from items in Gappy
        from subscripts in Subscripts
        from member in Word(".").IgnoreThen(Name).Maybe()
        let inner = items is [{ } only] ? only : new Receivers(at, items)
        let element = subscripts is [] ? inner : new Subscripted(at, inner, subscripts)
        select member is null ? element : new FieldOf(at, element, member);

    private static readonly TokenListParser<Lexeme, Expression[]> Braces = Iterated.ManyDelimitedBy(Word(",")).Inside("{", "}");

    private static readonly TokenListParser<Lexeme, Expression[][]> Rows = Any.Listed().AtLeastOnceDelimitedBy(Word(";")).Inside("[", "]");

    private static readonly ExpressionParser Primary = OneOf(
            Named,
            Constant,
            Parenthesized,
            Here.Then(at => Braces.Select(Expression (items) => items is [Comprehension only] ? only : new ArrayLiteral(at, items))),
            Here.Then(at => Rows.Select(Expression (rows) => new MatrixLiteral(at, rows))),
            Here.Before(Word("end")).Select(Expression (at) => new LastIndex(at))
        )
        .Named("expression");

    // The specification has no sign after an operator, but tools accept `a * -b` and `a ^ -1`, and the meaning is plain.
    private static readonly ExpressionParser Factor = AtMostOnce(Primary, Signed(Primary), "^", ".^");

    private static readonly ExpressionParser Sum = Chain(Chain(Signed(Factor), "*", "/", ".*", "./"), "+", "-", ".+", ".-");

    private static readonly ExpressionParser Relation = AtMostOnce(Sum, Sum, "<", "<=", ">", ">=", "==", "<>");

    private static readonly ExpressionParser Logical = Chain(Chain(Prefixed(Relation, "not"), "and"), "or");

    private static readonly ExpressionParser Ranged = Logical
        .AtLeastOnceDelimitedBy(Word(":"))
        .Select(parts =>
            parts switch
            {
                [var only] => only,
                [var first, var last] => new Interval(first.At, first, null, last),
                [var first, var step, var last] => new Interval(first.At, first, step, last),
                _ => throw new ImportException(parts[0].At, "Syntax: a range has at most two colons."),
            }
        );

    private static readonly TokenListParser<Lexeme, (Expression If, Expression Then)[]> Cases = Any.Before(Word("then"))
        .Then(condition => Any.Select(value => (condition, value)))
        .AtLeastOnceDelimitedBy(Word("elseif"))
        .Inside("if", "else");

    private static readonly ExpressionParser Whole = Ranged
        .Or(
            from cases in Cases
            from last in Any
            select Enumerable.Reverse(cases).Aggregate(last, (rest, branch) => new Conditional(branch.If.At, branch.If, branch.Then, rest))
        )
        .Named("expression");

    private static ExpressionParser Signed(ExpressionParser operand) => Prefixed(operand, "-", "+", ".-", ".+");

    private static ExpressionParser Prefixed(ExpressionParser operand, params string[] operators) =>
        Word(operators)
            .Then(symbol => operand.Select(Expression (value) => new Unary(value.At, symbol, value)))
            .Or(operand)
            .Named("expression");

    private static ExpressionParser Chain(ExpressionParser operand, params string[] operators) =>
        Parse.Chain(Word(operators), operand, (symbol, left, right) => new Binary(left.At, symbol, left, right));

    private static ExpressionParser AtMostOnce(ExpressionParser first, ExpressionParser second, params string[] operators)
    {
        var symbols = Word(operators);
        return first.Then(left =>
            symbols.Then(symbol => second.Select(Expression (right) => new Binary(left.At, symbol, left, right))).OptionalOrDefault(left)
        );
    }
}
