using System.Globalization;
using System.Text.RegularExpressions;

namespace ModelDsl.Tool.Flattening;

/// <summary>
/// Base Modelica, as OpenModelica writes it, declares scalars such as <c>'a.v[1]'</c>, but still hands the whole <c>'a.v'</c> to a
/// function. This puts such arrays and records together again.
/// </summary>
internal sealed partial class FlatNames(Instantiator tree)
{
    private readonly Dictionary<Instance, ILookup<string, (string Tail, Member Member)>> parts = [];

    /// <summary>Moves a computed index out of the quotes: <c>'x['i']'</c> is not Modelica, and becomes <c>'x'['i']</c>.</summary>
    public static string Mended(string text) => QuotedIndex().Replace(text, "'$1'[$2]");

    public Value? Assemble(string name, Instance instance)
    {
        if (name[0] != '\'')
            return null;
        if (!parts.TryGetValue(instance, out var byStem))
            parts[instance] = byStem = (
                from member in instance.Components
                let path = member.Declaration.Name.Trim('\'')
                from separator in Separator().Matches(path).Take(Limits.MaxNesting)
                select (Stem: path[..separator.Index], Tail: path[separator.Index..], member)
            ).ToLookup(part => part.Stem, part => (part.Tail, part.member));
        return byStem.Contains(name.Trim('\''))
            ? Join(
                [.. byStem[name.Trim('\'')].Select(part => (Step().Matches(part.Tail).Select(step => step.Value).ToArray(), part.Member))],
                0
            )
            : null;
    }

    private Value Join((string[] Steps, Member Member)[] members, int depth)
    {
        Limits.Spend(members.Length);
        if (Array.Find(members, member => member.Steps.Length == depth).Member is { } whole)
            return tree.ValueOf(whole);
        var groups = members.GroupBy(member => member.Steps[depth]).Select(group => (group.Key, Join([.. group], depth + 1))).ToArray();
        bool isArray = groups.Index().All(group => group.Item.Key == (group.Index + 1).ToString(CultureInfo.InvariantCulture));
        return isArray ? new ArrayValue([.. groups.Select(group => group.Item2)]) : new RecordValue(groups);
    }

    [GeneratedRegex(@"'([\w.]+)\[([^\[\]\n']*'[^\[\]\n]*)\]'")]
    private static partial Regex QuotedIndex();

    [GeneratedRegex(@"[.\[]")]
    private static partial Regex Separator();

    [GeneratedRegex(@"[^.,\[\]]+")]
    private static partial Regex Step();
}
