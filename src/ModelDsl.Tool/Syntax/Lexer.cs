using System.Collections.Frozen;
using Superpower;
using Superpower.Display;
using Superpower.Model;
using Superpower.Parsers;
using Superpower.Tokenizers;

namespace ModelDsl.Tool.Syntax;

internal enum Lexeme
{
    [Token(Description = "name")]
    Name,

    [Token(Description = "keyword")]
    Keyword,

    [Token(Description = "number")]
    Number,

    [Token(Description = "string")]
    Text,

    [Token(Description = "symbol")]
    Symbol,
}

/// <summary>Splits Modelica or Optimica into tokens.</summary>
internal static class Lexer
{
    private static readonly FrozenSet<string> Keywords = (
        "algorithm and annotation block break class connector constant constrainedby discrete each else elseif elsewhen encapsulated end "
        + "enumeration equation expandable extends external false final flow for function if import impure in initial inner input loop "
        + "model not operator or outer output package parameter partial protected public pure record redeclare replaceable return stream "
        + "then true type when while within"
    )
        .Split(' ')
        .ToFrozenSet();

    private static readonly Tokenizer<Lexeme> Tokenizer = new TokenizerBuilder<Lexeme>()
        .Ignore(Span.WhiteSpace)
        .Match(Span.Regex("[A-Za-z_$][A-Za-z_0-9]*"), Lexeme.Name)
        .Match(Span.Regex(@"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"), Lexeme.Number)
        .Match(Span.Regex(@"(?:\.[-+*/^]|<[=>]|[>=:]=|/(?![*/])|[-+*^<>=:;,.()\[\]{}])"), Lexeme.Symbol)
        .Match(Span.Regex(@"'(?>[^'\\\n]+|\\.)+'"), Lexeme.Name)
        .Match(Span.Regex(@"""(?>[^""\\]+|\\[\s\S])*"""), Lexeme.Text)
        .Ignore(Comment.CPlusPlusStyle)
        .Ignore(Comment.CStyle)
        .Build();

    public static TokenList<Lexeme> Tokens(string file, string text)
    {
        var result = Tokenizer.TryTokenize(text);
        if (!result.HasValue)
        {
            var start = result.Location.IsAtEnd ? result.Remainder : result.Location;
            int line = result.ErrorPosition.HasValue ? result.ErrorPosition.Line : start.Position.Line;
            throw new ImportException(
                new(file, line),
                "A string, a quoted name or a comment is not closed, or a character is not Modelica."
            );
        }

        // Plain Modelica may use Optimica's two keywords as names.
        Token<Lexeme>[] tokens = [.. result.Value];
        bool isOptimica = tokens.Skip(1).Where((next, i) => StartsOptimization(tokens[i], next)).Any();
        for (int i = 0; i < tokens.Length; i++)
        {
            if (tokens[i].Kind != Lexeme.Name)
                continue;
            string word = tokens[i].ToStringValue();
            if (Keywords.Contains(word) || (isOptimica && word is "optimization" or "constraint"))
                tokens[i] = new(Lexeme.Keyword, tokens[i].Span);
        }
        return new(tokens);
    }

    private static bool StartsOptimization(Token<Lexeme> token, Token<Lexeme> next) =>
        token.Span.EqualsValue("optimization") && next.Kind == Lexeme.Name && !Keywords.Contains(next.ToStringValue());
}
