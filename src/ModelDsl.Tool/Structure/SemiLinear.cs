using ModelDsl.Tool.Symbolic;

namespace ModelDsl.Tool.Structure;

/// <summary>
/// Two ports that are joined each say <c>H = semiLinear(m, h, own)</c>, which leaves h open while nothing flows. The language then takes h
/// from upstream (Modelica Language Specification, section 3.7.4), and so does this.
/// </summary>
internal static class SemiLinear
{
    public static List<Equation> Regularized(List<Equation> equations)
    {
        Dictionary<Equation, Equation> replaced = [];
        foreach (var stream in equations.Select(PortOf).OfType<Port>().GroupBy(port => (port.Carried, port.Flow)))
        {
            // Along a chain of ports, the first equation stays, and each later one says what its port shares with the one before.
            var byBackward = stream.ToLookup(port => port.Backward);
            if (stream.Count(port => !byBackward.Contains(port.Forward)) != 1)
                continue;
            foreach (var port in stream)
                if (byBackward[port.Forward].ToArray() is [var before])
                {
                    var upstream = Expr.If(Expr.Compare(port.Flow, ">=", 0), before.Forward, port.Backward);
                    replaced[port.Equation] = new(port.Forward, upstream, port.Equation.At);
                }
        }
        return equations.ConvertAll(equation => replaced.GetValueOrDefault(equation, equation));
    }

    private static Port? PortOf(Equation equation)
    {
        if (equation.IsDiscrete)
            return null;
        var (carried, product) = equation.Left.Op == Op.Negate ? (equation.Left[0], -equation.Right) : (equation.Left, equation.Right);
        double sign = product.Op == Op.Negate ? -1 : 1;
        if (sign * product is not { Op: Op.Multiply, Arguments: [var flow, { Op: Op.If } choice] } || !IsSignOf(choice[0], flow))
            return null;
        var (forward, backward) = choice[0][0] == flow ? (choice[1], choice[2]) : (choice[2], choice[1]);
        return new(equation, carried, flow, sign * forward, sign * backward);
    }

    private static bool IsSignOf(Expr condition, Expr flow) =>
        condition is { Op: Op.Compare, Tag: ">=" } && condition[1].Is(0) && (condition[0] == flow || condition[0] == -flow);

    /// <summary>The equation <c>Carried = Flow * (Flow >= 0 ? Forward : Backward)</c>.</summary>
    private sealed record Port(Equation Equation, Expr Carried, Expr Flow, Expr Forward, Expr Backward);
}
