using System.IO.Compression;
using System.Security.Cryptography;
using System.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ModelDsl.Generator.Libraries;

/// <summary>A file of a library, without its folder and its comments. Its lines keep their numbers.</summary>
internal sealed record LibraryFile(string Name, string Text);

/// <summary>What a model library stores of itself, so that another project can compile it again and read its equations.</summary>
/// <remarks>
/// The stored text is the format's version, a colon, and Base64 of deflated data. Version 1 has this record's members in their order,
/// as a <see cref="BinaryWriter"/> writes them, with a 32-bit count before each list. Every version must stay readable.
/// </remarks>
/// <param name="Fingerprint">Of the code of its types.</param>
/// <param name="Language">The version of C#.</param>
/// <param name="Symbols">Those of the preprocessor.</param>
/// <param name="Libraries">The names of the model libraries that it references.</param>
/// <param name="Files">Its code.</param>
internal sealed record LibrarySource(string Fingerprint, string Language, string[] Symbols, string[] Libraries, LibraryFile[] Files)
{
    private const string Version = "1:";

    public static LibrarySource Of(CSharpCompilation compilation, IEnumerable<string> libraries, CancellationToken cancellation)
    {
        SyntaxNode[] roots = [.. compilation.SyntaxTrees.Select(tree => tree.GetRoot(cancellation))];
        return new(
            FingerprintOf(roots),
            compilation.LanguageVersion.ToDisplayString(),
            [.. compilation.SyntaxTrees.SelectMany(tree => tree.Options.PreprocessorSymbolNames).Distinct()],
            [.. libraries],
            [.. roots.Select(root => new LibraryFile(root.SyntaxTree.FilePath.Split('/', '\\')[^1], WithoutComments(root)))]
        );
    }

    /// <summary>Returns null for a text that is damaged, or of a later version.</summary>
    public static LibrarySource? Decode(string stored)
    {
        if (!stored.StartsWith(Version, StringComparison.Ordinal))
            return null;
        try
        {
            var bytes = new MemoryStream(Convert.FromBase64String(stored.Substring(Version.Length)));
            using var reader = new BinaryReader(new DeflateStream(bytes, CompressionMode.Decompress));
            T[] List<T>(Func<T> read)
            {
                List<T> items = [];
                for (int count = reader.ReadInt32(); items.Count < count; )
                    items.Add(read());
                return [.. items];
            }
            return new(
                reader.ReadString(),
                reader.ReadString(),
                List(reader.ReadString),
                List(reader.ReadString),
                List(() => new LibraryFile(reader.ReadString(), reader.ReadString()))
            );
        }
        catch (Exception error) when (error is FormatException or IOException or InvalidDataException)
        {
            return null;
        }
    }

    public string Encode()
    {
        var bytes = new MemoryStream();
        using (var writer = new BinaryWriter(new DeflateStream(bytes, CompressionLevel.Optimal)))
        {
            void List<T>(T[] items, Action<T> write)
            {
                writer.Write(items.Length);
                Array.ForEach(items, write);
            }

            writer.Write(Fingerprint);
            writer.Write(Language);
            List(Symbols, writer.Write);
            List(Libraries, writer.Write);
            List(Files, file =>
            {
                writer.Write(file.Name);
                writer.Write(file.Text);
            });
        }

        return Version + Convert.ToBase64String(bytes.ToArray());
    }

    /// <summary>Neither comments, nor layout, nor the assembly's version have a part in it.</summary>
    private static string FingerprintOf(SyntaxNode[] roots)
    {
        var files = roots
            .OfType<CompilationUnitSyntax>()
            .Where(unit => unit.Members.Count > 0 || unit.AttributeLists.Count == 0)
            .Select(unit => string.Join(" ", unit.DescendantTokens().Select(token => token.Text)))
            .OrderBy(text => text, StringComparer.Ordinal);
        using var hash = SHA256.Create();
        return Convert.ToBase64String(hash.ComputeHash(Encoding.UTF8.GetBytes(string.Join("\n", files))), 0, 12);
    }

    private static string WithoutComments(SyntaxNode root)
    {
        var text = new StringBuilder();
        void Append(SyntaxTriviaList list)
        {
            foreach (var trivia in list)
                text.Append(
                    IsRemark(trivia) ? " " + new string('\n', trivia.ToFullString().Count(letter => letter == '\n')) : trivia.ToFullString()
                );
        }

        foreach (var token in root.DescendantTokens())
        {
            Append(token.LeadingTrivia);
            text.Append(token.Text);
            Append(token.TrailingTrivia);
        }

        return text.ToString();
    }

    private static bool IsRemark(SyntaxTrivia trivia) =>
        trivia.Kind()
            is SyntaxKind.SingleLineCommentTrivia
                or SyntaxKind.MultiLineCommentTrivia
                or SyntaxKind.SingleLineDocumentationCommentTrivia
                or SyntaxKind.MultiLineDocumentationCommentTrivia
                or SyntaxKind.DisabledTextTrivia;
}
