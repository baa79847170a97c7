using System.Text.RegularExpressions;
using Superpower;
using Superpower.Model;
using Superpower.Parsers;

namespace ModelDsl.Tool.Syntax;

/// <summary>The small parsers that the grammars share. None backtracks over more than two tokens, so parsing takes linear time.</summary>
internal static partial class Terminals
{
    [ThreadStatic]
    private static string? file;

    [ThreadStatic]
    private static int nesting;

    /// <summary>The place of the next token, which it leaves unread.</summary>
    public static TokenListParser<Lexeme, Place> Here { get; } = input => TokenListParserResult.Value(PlaceOf(input), input, input);

    public static TokenListParser<Lexeme, string> Name { get; } = Token.EqualTo(Lexeme.Name).Select(token => token.ToStringValue());

    public static TokenListParser<Lexeme, string> Text { get; } =
        Token.EqualTo(Lexeme.Text).Select(token => Unescaped(token.ToStringValue()[1..^1]));

    /// <summary>An annotation, if there is one. It says how to draw or to translate, and never what is true.</summary>
    public static TokenListParser<Lexeme, bool> Annotation { get; } = Word("annotation").IgnoreThen<Lexeme, string, bool>(Bracketed);

    public static TokenListParser<Lexeme, string> Description { get; } =
        Text.ManyDelimitedBy(Word("+")).Select(parts => string.Concat(parts));

    public static TokenListParser<Lexeme, string> Remark { get; } = Description.Before(Annotation.OptionalOrDefault());

    public static T Run<T>(TokenListParser<Lexeme, T> parser, string path, string text)
    {
        file = path;
        nesting = 0;
        var result = parser.AtEnd()(Lexer.Tokens(path, text));
        if (result.HasValue)
            return result.Value;
        int line = result.Remainder.IsAtEnd ? text.AsSpan().TrimEnd().Count('\n') + 1 : PlaceOf(result.Remainder).Line;
        throw new ImportException(new(path, line), $"Syntax: {result.FormatErrorMessageFragment()}.");
    }

    /// <summary>Any of these keywords or symbols.</summary>
    public static TokenListParser<Lexeme, string> Word(params string[] words)
    {
        string[] expected = [.. words.Select(word => $"`{word}`")];
        return input =>
        {
            var next = input.ConsumeToken();
            if (next.HasValue && next.Value.Kind is Lexeme.Keyword or Lexeme.Symbol)
                foreach (string word in words)
                    if (next.Value.Span.EqualsValue(word))
                        return TokenListParserResult.Value(word, input, next.Remainder);
            return TokenListParserResult.Empty<Lexeme, string>(input, expected);
        };
    }

    public static TokenListParser<Lexeme, Prefix> Prefixes(params string[] words) =>
        Word(words).Many().Select(found => found.Aggregate(Prefix.None, (all, word) => all | Enum.Parse<Prefix>(word, ignoreCase: true)));

    public static TokenListParser<Lexeme, T> Before<T, TNext>(
        this TokenListParser<Lexeme, T> parser,
        TokenListParser<Lexeme, TNext> next
    ) => parser.Then(value => next.Value(value));

    public static TokenListParser<Lexeme, T> Inside<T>(this TokenListParser<Lexeme, T> parser, string open, string close) =>
        Word(open).IgnoreThen(parser).Before(Word(close));

    public static TokenListParser<Lexeme, T?> Maybe<T>(this TokenListParser<Lexeme, T> parser)
        where T : class => parser.Select(T? (value) => value).OptionalOrDefault();

    public static TokenListParser<Lexeme, T[]> Listed<T>(this TokenListParser<Lexeme, T> parser) =>
        parser.AtLeastOnceDelimitedBy(Word(","));

    public static TokenListParser<Lexeme, T> OneOf<T>(params TokenListParser<Lexeme, T>[] parsers) =>
        parsers.Aggregate((first, second) => first.Or(second));

    /// <summary>A rule that may contain itself, up to the limit of nesting.</summary>
    public static TokenListParser<Lexeme, T> Nested<T>(Func<TokenListParser<Lexeme, T>> rule) =>
        input =>
        {
            if (++nesting > Limits.MaxNesting)
                throw new ImportException(PlaceOf(input), $"The source is nested more than {Limits.MaxNesting} deep.");
            var result = rule()(input);
            nesting--;
            return result;
        };

    private static Place PlaceOf(TokenList<Lexeme> input) =>
        new(file!, input.ConsumeToken() is { HasValue: true } next ? next.Value.Position.Line : 1);

    private static TokenListParserResult<Lexeme, bool> Bracketed(TokenList<Lexeme> input)
    {
        int open = 0;
        for (var next = input.ConsumeToken(); next.HasValue; next = next.Remainder.ConsumeToken())
        {
            if (next.Value.Span.EqualsValue("("))
                open++;
            else if (open == 0)
                break;
            else if (next.Value.Span.EqualsValue(")") && --open == 0)
                return TokenListParserResult.Value(true, input, next.Remainder);
        }
        throw new ImportException(PlaceOf(input), "Syntax: the parentheses of this annotation do not match.");
    }

    private static string Unescaped(string text) =>
        Escapes().Replace(text, escape => "abfnrtv".Contains(escape.Value[1], StringComparison.Ordinal) ? " " : escape.Value[1..]);

    [GeneratedRegex(@"\\.")]
    private static partial Regex Escapes();
}
