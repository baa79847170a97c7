using ModelDsl.Tool.Symbolic;

namespace ModelDsl.Tool.Writing;

/// <summary>Writes expressions as C#. A part that is repeated or deeply nested gets a name of its own.</summary>
/// <param name="nameOf">The C# for a variable, which is a <c>bool</c> if the variable is.</param>
/// <param name="methodOf">The name of a routine's method.</param>
internal sealed class ExpressionWriter(Func<Variable, string> nameOf, Func<Routine, string> methodOf, string math)
{
    private const int MinSharedSize = 8;
    private const int MaxInlineDepth = 40;

    private enum Binding
    {
        Choice,
        Or,
        And,
        Relation,
        Sum,
        Product,
        Sign,
        Primary,
    }

    /// <summary>The parts that are written by name, each after those that it uses.</summary>
    public OrderedDictionary<Expr, string> Named { get; } = [];

    /// <param name="name">Gives a part its name. A part for which <paramref name="deservesName"/> holds gets one in any case.</param>
    public void NameParts(IReadOnlyCollection<Expr> roots, Func<Expr, string> name, Func<Expr, bool> deservesName)
    {
        var nodes = roots.Nodes();
        var uses = nodes.SelectMany(node => node.Arguments).Concat(roots).CountBy(node => node).ToDictionary();
        Dictionary<Expr, (int Size, int Depth)> written = [];
        foreach (var node in nodes)
        {
            int size = 1 + node.Arguments.Sum(argument => written[argument].Size);
            int depth = 1 + node.Arguments.Select(argument => written[argument].Depth).DefaultIfEmpty().Max();
            bool isNamed = (uses[node] > 1 && size >= MinSharedSize) || depth > MaxInlineDepth || (size > 1 && deservesName(node));
            if (isNamed)
                Named[node] = name(node);
            written[node] = isNamed ? (1, 1) : (size, depth);
        }
    }

    public static string TypeOf(Expr expr) => expr.IsBoolean ? "bool" : "double";

    public string Write(Expr expr) => Operand(expr, Binding.Choice);

    /// <summary>The expression itself, even if it has a name.</summary>
    public string Spell(Expr expr) => Spelled(expr).Text;

    private string Operand(Expr expr, Binding least) =>
        Named.TryGetValue(expr, out string? name) ? name
        : Spelled(expr) is var (text, binding) && binding < least ? $"({text})"
        : text;

    private (string Text, Binding Binding) Spelled(Expr e) =>
        e.Op switch
        {
            Op.Number when e.Value is Math.PI or Math.Tau => ($"{math}.{(e.Value == Math.PI ? "PI" : "Tau")}", Binding.Primary),
            Op.Number => (Text.Number(e.Value), e.Value < 0 ? Binding.Sign : Binding.Primary),
            Op.Truth => (e.Value != 0 ? "true" : "false", Binding.Primary),
            Op.Variable => nameOf(e.Variable!) is var name && name.Contains(' ', StringComparison.Ordinal)
                ? (name, Binding.Relation)
                : (name, Binding.Primary),
            Op.Add => Infix(e, "+", Binding.Sum),
            Op.Subtract => Infix(e, "-", Binding.Sum),
            Op.Multiply => Infix(e, "*", Binding.Product),
            Op.Divide => Infix(e, "/", Binding.Product),
            Op.Negate => ($"-{Operand(e[0], Binding.Product)}", Binding.Product),
            Op.Power when e[1].Is(2) && e[0].Op == Op.Variable => Infix(e[0] * e[0], "*", Binding.Product),
            Op.Power => Method($"{math}.Pow", e),
            Op.Compare => ($"{Operand(e[0], Binding.Sum)} {e.Tag} {Operand(e[1], Binding.Sum)}", Binding.Relation),
            Op.And => Infix(e, "&&", Binding.And),
            Op.Or => Infix(e, "||", Binding.Or),
            Op.Not => ($"!{Operand(e[0], Binding.Primary)}", Binding.Sign),
            Op.If => ($"{Operand(e[0], Binding.Or)} ? {Branch(e[1], Binding.Or)} : {Branch(e[2], Binding.Choice)}", Binding.Choice),
            Op.Function when e.Tag is "Sign" => ($"(double){Method($"{math}.Sign", e).Text}", Binding.Sign),
            Op.Function => Method($"{math}.{e.Tag}", e),
            Op.Call => Method(methodOf((Routine)e.Tag!), e),
            _ => throw ImportException.Unsupported(null, "A string, or a value at a given time, in this place"),
        };

    private (string, Binding) Infix(Expr e, string symbol, Binding binding) =>
        ($"{Operand(e[0], binding)} {symbol} {Operand(e[1], binding + 1)}", binding);

    private (string Text, Binding) Method(string name, Expr e) =>
        ($"{name}({string.Join(", ", e.Arguments.Select(Write))})", Binding.Primary);

    // A choice between two integers would be an integer, and C# would divide it as one.
    private string Branch(Expr expr, Binding least) =>
        Operand(expr, least) is var text && expr.Op == Op.Number && text.All(c => c == '-' || char.IsAsciiDigit(c)) ? $"{text}.0" : text;
}
