using System.Collections;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>The entries of a shot's Jacobian and Hessian that can be other than zero, on any mesh.</summary>
internal sealed class ShotPatterns
{
    private readonly ShotShape shape;

    /// <summary>For each row of the point function, the directions that can reach its unknown or its integral.</summary>
    private readonly BitArray[] reach;

    public ShotPatterns(ShotShape shape)
    {
        this.shape = shape;

        // The algebraic variables count as one block.
        var algebraic = new BitArray(shape.Directions);
        reach = new BitArray[shape.Point.Rows];
        for (int row = 0; row < reach.Length; row++)
            reach[row] = row >= shape.States && row < shape.Unknowns ? algebraic : new(shape.Directions);
        for (int state = 0; state < shape.States; state++)
            reach[state][state] = true;
        Propagate();
        Jacobian = JacobianEntries();
        Hessian = HessianEntries();
    }

    public Entry[] Jacobian { get; }

    public Entry[] Hessian { get; }

    private BitArray Reached(int argument) =>
        shape.IsUnknown(argument) ? reach[shape.UnknownOf(argument)] : new(shape.Directions) { [shape.DirectionOf(argument)] = true };

    /// <summary>Passes the directions along the model's Jacobian, forwards and backwards in turn, until no set grows.</summary>
    private void Propagate()
    {
        var entries = shape.Point.Jacobian;
        for (int before = -1, now = 0; now != before; now = MemberCount())
        {
            before = now;
            foreach (var entry in entries)
                reach[entry.Row].Or(Reached(entry.Column));
            for (int i = entries.Length - 1; i >= 0; i--)
                reach[entries[i].Row].Or(Reached(entries[i].Column));
        }
    }

    private int MemberCount()
    {
        int count = 0;
        foreach (var directions in reach)
            for (int j = 0; j < directions.Length; j++)
                count += directions[j] ? 1 : 0;
        return count;
    }

    private Entry[] JacobianEntries()
    {
        var entries = new List<Entry>();
        for (int row = 0; row < shape.Rows; row++)
        {
            var directions = reach[row < shape.States ? row : row - shape.States + shape.Unknowns];
            for (int j = 0; j < shape.Directions; j++)
                if (directions[j])
                    entries.Add(new(row, shape.DirectionArguments[j], row * shape.Stride + j));
        }

        return [.. entries];
    }

    /// <summary>Two directions meet where they reach the two arguments of an entry of the model's Hessian.</summary>
    private Entry[] HessianEntries()
    {
        var partners = new BitArray?[shape.Arguments.Count];
        foreach (var (row, column, _) in shape.Point.Hessian)
        {
            (partners[row] ??= new(shape.Directions)).Or(Reached(column));
            (partners[column] ??= new(shape.Directions)).Or(Reached(row));
        }

        var curved = new BitArray[shape.Directions];
        for (int i = 0; i < curved.Length; i++)
            curved[i] = new(shape.Directions);
        for (int argument = 0; argument < partners.Length; argument++)
        {
            if (partners[argument] is not { } met)
                continue;
            var directions = Reached(argument);
            for (int i = 0; i < curved.Length; i++)
                if (directions[i])
                    curved[i].Or(met);
        }

        var entries = new List<Entry>();
        for (int i = 0; i < curved.Length; i++)
        for (int j = 0; j <= i; j++)
            if (curved[i][j])
                entries.Add(new(shape.DirectionArguments[i], shape.DirectionArguments[j], i * shape.Stride + j));
        return [.. entries];
    }
}
