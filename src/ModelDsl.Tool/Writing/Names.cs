using System.Collections.Frozen;
using System.Text.RegularExpressions;

namespace ModelDsl.Tool.Writing;

/// <summary>Hands out the identifiers of one C# scope. Dots and brackets become underscores, and a taken name gets a suffix.</summary>
internal sealed partial class Names(IEnumerable<string> reserved)
{
    private const int MaxLength = 200;

    private static readonly FrozenSet<string> Keywords = (
        "abstract as base bool break byte case catch char checked class const continue decimal default delegate do double else enum event "
        + "explicit extern false finally fixed float for foreach goto if implicit in int interface internal is lock long namespace "
        + "new null object operator out override params private protected public readonly ref return sbyte sealed short sizeof static "
        + "stackalloc string struct switch this throw true try typeof uint ulong unchecked unsafe ushort using virtual void volatile while "
        + "await extension field file record required scoped __arglist __makeref __reftype __refvalue"
    )
        .Split(' ')
        .ToFrozenSet();

    /// <summary>What the generator, <c>object</c> and the written code need.</summary>
    public static readonly string[] OfEveryClass = (
        "Vars Pose ToProblem Math Problem System ModelDsl nameof "
        + "Equals GetHashCode GetType ToString MemberwiseClone ReferenceEquals Finalize"
    ).Split(' ');

    private readonly HashSet<string> taken = [.. reserved];
    private readonly Dictionary<string, int> counts = [];

    public static bool IsIdentifier(string name) => Plain(name) == name;

    public bool IsTaken(string name) => taken.Contains(name);

    public string Take(string wanted)
    {
        string stem = Plain(wanted);
        string name = stem;
        while (!taken.Add(name))
            name = (counts[stem] = counts.GetValueOrDefault(stem) + 1) is var count && count == 1 ? $"{stem}_" : $"{stem}_{count}";
        return Keywords.Contains(name) ? $"@{name}" : name;
    }

    /// <summary>The next free one of <c>term1</c>, <c>term2</c> and so on.</summary>
    public string Numbered(string stem)
    {
        string name;
        do name = $"{stem}{counts[$"#{stem}"] = counts.GetValueOrDefault($"#{stem}") + 1}";
        while (!taken.Add(name));
        return name;
    }

    private static string Plain(string name)
    {
        string plain = string.Join('_', Separators().Split(name).Where(word => word != ""));
        return plain is [] || char.IsAsciiDigit(plain[0]) ? Plain($"_{plain}") : plain[..Math.Min(plain.Length, MaxLength)];
    }

    [GeneratedRegex("[^A-Za-z0-9_]+")]
    private static partial Regex Separators();
}
