using ModelDsl.Tool.Symbolic;
using ModelDsl.Tool.Syntax;

namespace ModelDsl.Tool.Flattening;

/// <summary>The Standard Library's tables of one argument or of time. It computes them in C, so they are written out here.</summary>
internal sealed class Table : Value
{
    private readonly double[] knots;
    private readonly Expr[][] columns;
    private readonly Smoothness smoothness;
    private readonly Extrapolation extrapolation;
    private readonly Expr? startTime;
    private readonly Expr shiftTime;

    /// <param name="arguments">Those of the external object's constructor.</param>
    public Table(RecordValue arguments)
    {
        if (arguments.Field("tableName").Expr != Expr.Text("NoName"))
            throw ImportException.Unsupported(null, "A table that is read from a file");
        var rows = arguments.Field("table").Items;
        knots = Array.ConvertAll(rows, row => Evaluator.Decide(Cell(row, 1), "The first column of a table"));
        if (knots is [] || !knots.Order().SequenceEqual(knots))
            throw new ImportException(null, "A table needs rows, and its first column must not fall.");
        columns =
        [
            .. arguments.Field("columns").Items.Select(k => Array.ConvertAll(rows, row => Cell(row, Evaluator.Whole(k, "A column")))),
        ];
        smoothness = (Smoothness)Evaluator.Whole(arguments.Field("smoothness"), "smoothness");
        extrapolation = (Extrapolation)Evaluator.Whole(arguments.Field("extrapolation"), "extrapolation");
        if (smoothness is not (Smoothness.LinearSegments or Smoothness.ConstantSegments))
            throw ImportException.Unsupported(null, "A table with splines between its rows");
        startTime = arguments.Fields.GetValueOrDefault("startTime")?.Number;
        shiftTime = arguments.Fields.GetValueOrDefault("shiftTime")?.Number ?? 0;
    }

    private enum Smoothness
    {
        LinearSegments = 1,
        ConstantSegments = 3,
    }

    private enum Extrapolation
    {
        HoldLastPoint = 1,
        LastTwoPoints,
        Periodic,
    }

    protected override string Noun => "a table";

    public static bool IsExternalObject(ClassDefinition type) =>
        type.Elements.OfType<Extends>().Any(extends => extends.Base.Simple == "ExternalObject");

    public static bool IsTable(ClassDefinition type) =>
        type.Name.Trim('\'').Split('.')[^1] is "ExternalCombiTimeTable" or "ExternalCombiTable1D";

    /// <summary>The result of one of the library's C functions, or nothing if it is another.</summary>
    public Value? Apply(string function, Value[] x) =>
        (function.Split('_')[^1], x.Length) switch
        {
            ("getValue", >= 2) when Evaluator.Whole(x[0], "A column") is var k && k >= 1 && k <= columns.Length => At(
                x[1].Number,
                columns[k - 1]
            ),
            ("minimumTime" or "minimumAbscissa", 0) => (Expr)knots[0],
            ("maximumTime" or "maximumAbscissa", 0) => (Expr)knots[^1],

            // The conditions between the pieces are events of their own.
            ("nextTimeEvent", 1) => (Expr)double.MaxValue,
            _ => (Value?)null,
        };

    private static Expr Cell(Value row, int column) =>
        row.Items.ElementAtOrDefault(column - 1)?.Number ?? throw new ImportException(null, $"The table has no column {column}.");

    private Expr At(Expr argument, Expr[] y)
    {
        var x = argument - shiftTime;
        var value = knots[0] == knots[^1] ? Expr.If(Expr.Compare(x, "<", knots[0]), y[0], y[^1]) : Extended(x, y);
        return startTime is null ? value : Expr.If(Expr.Compare(argument, "<", startTime), 0, value);
    }

    private Expr Extended(Expr x, Expr[] y)
    {
        int last = knots.Length - 1;
        double period = knots[last] - knots[0];
        if (extrapolation == Extrapolation.Periodic)
            return Within(x - period * Expr.Function("Floor", (x - knots[0]) / period), y, 0, last);

        Expr Beyond(int end, int segment) =>
            extrapolation switch
            {
                Extrapolation.LastTwoPoints when knots[segment] < knots[segment + 1] => Line(x, y, segment),
                Extrapolation.LastTwoPoints or Extrapolation.HoldLastPoint => y[end],
                _ => Expr.If(Expr.Compare(x, "==", knots[end]), y[end], double.NaN),
            };
        var inside = Expr.If(Expr.Compare(x, "<", knots[last]), Within(x, y, 0, last), Beyond(last, last - 1));
        return Expr.If(Expr.Compare(x, "<", knots[0]), Beyond(0, 0), inside);
    }

    /// <summary>A search by halves between two rows.</summary>
    private Expr Within(Expr x, Expr[] y, int first, int last)
    {
        if (last == first + 1)
            return smoothness == Smoothness.ConstantSegments || knots[first] == knots[last] ? y[first] : Line(x, y, first);
        int middle = (first + last) / 2;
        return Expr.If(Expr.Compare(x, "<", knots[middle]), Within(x, y, first, middle), Within(x, y, middle, last));
    }

    private Expr Line(Expr x, Expr[] y, int row) => y[row] + (y[row + 1] - y[row]) * (x - knots[row]) / (knots[row + 1] - knots[row]);
}
