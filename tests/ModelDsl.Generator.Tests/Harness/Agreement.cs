using System.Reflection;
using ModelDsl.CompilerServices;

namespace ModelDsl.Generator.Tests.Harness;

/// <summary>
/// Compares every method of every kernel of a model, at every lane width, with the class's own values and its twin's derivatives.
/// Each lane has a point of its own. Derivatives are compared along random directions, so a wrong or missing entry shows.
/// </summary>
internal sealed class Agreement
{
    private const double Tolerance = 1e-8;

    private readonly IModel model;
    private readonly object twin;
    private readonly ModelDescriptor descriptor;
    private readonly double[] start;
    private readonly string[] clocks;
    private readonly Random random;

    private Agreement(Type type, Type twinType, int seed)
    {
        (model, twin, random) = (
            (IModel)Activator.CreateInstance(type, nonPublic: true)!,
            Activator.CreateInstance(twinType, nonPublic: true)!,
            new(seed)
        );
        descriptor = ModelDescriptor.Of(model);
        start = descriptor.Inputs(model);
        clocks = [.. Paths.Clocks(model)];
    }

    /// <summary>Checks each model in the source that can be made without arguments, and returns their descriptors.</summary>
    public static List<ModelDescriptor> Check(Generated generated, int seed = 1, int[]? widths = null)
    {
        Assembly assembly = generated.Load(),
            twins = Twin.Of(generated.Input);
        Type[] models =
        [
            .. assembly
                .GetTypes()
                .Where(type =>
                    type.IsAssignableTo(typeof(IModel))
                    && type.GetConstructor(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic, []) is not null
                ),
        ];
        Assert.NotEmpty(models);
        List<ModelDescriptor> descriptors = [];
        foreach (var type in models)
        {
            var agreement = new Agreement(type, twins.GetType(type.FullName!)!, seed);
            foreach (int width in widths ?? KernelRun.Widths)
            {
                for (int kernel = 0; kernel < agreement.descriptor.Kernels.Count; kernel++)
                    agreement.Check(kernel, width);
            }

            descriptors.Add(agreement.descriptor);
        }

        return descriptors;
    }

    private void Check(int kernel, int width)
    {
        var shape = descriptor.Kernels[kernel];
        CheckShape(shape);

        // The row of an implicit derivative is no member of the class.
        QuantityInfo[] rows = [.. descriptor.Quantities.Where(quantity => quantity.Kernel == kernel).OrderBy(quantity => quantity.Row)];
        Assert.Equal(Enumerable.Range(0, shape.Rows), rows.Select(row => row.Row));
        Probe[] probes =
        [
            .. Enumerable
                .Range(0, width)
                .Select(_ => new Probe(NewPoint(), [.. rows.Select(row => IsMember(row) ? Next() : 0)], NewDirection(IsSettable))),
        ];
        foreach (var (probe, run) in probes.Zip(KernelRun.Of(model, kernel, probes)))
        {
            string where = $"{model.GetType().Name}, {width} lanes";
            Set(model, slot => probe.Inputs[slot]);
            Assert.Equal(probe.Inputs, descriptor.Inputs(model));
            double[] u = NewDirection(IsSettable), a = NewDirection(IsVariable), b = NewDirection(IsVariable);
            Hyper[] dense = Differentiate(rows, probe.Inputs, u, probe.Direction),
                sparse = Differentiate(rows, probe.Inputs, a, b);
            var jacobian = run
                .Jacobian.Select((entry, k) => (Row: shape.JacobianRows[k], Term: entry * a[shape.JacobianColumns[k]]))
                .ToLookup(entry => entry.Row, entry => entry.Term);
            foreach (var row in rows.Where(IsMember))
            {
                Close(
                    (double)Paths.Get(model, row.Name),
                    [run.Values[row.Row]],
                    $"{where}: value of {row.Name}",
                    width == 1 ? 1e-12 : 1e-10
                );
                Close(dense[row.Row].V, [run.Forward[row.Row]], $"{where}: forward product of {row.Name}");
                Close(sparse[row.Row].U, jacobian[row.Row], $"{where}: Jacobian of {row.Name}");
            }

            double Weighted(Hyper[] results, Func<Hyper, double> part) =>
                Enumerable.Sum(results.Zip(probe.Weights, (result, weight) => weight * part(result)));
            Assert.Equal(run.Values, run.JacobianValues);
            Close(Weighted(dense, result => result.U), run.Reverse.Zip(u, Product), $"{where}: gradient of kernel {kernel}");
            Close(
                Weighted(dense, result => result.UV),
                run.ForwardOverReverse.Zip(u, Product),
                $"{where}: Hessian product of kernel {kernel}"
            );
            var hessian = shape.HessianRows.Zip(shape.HessianColumns, (i, j) => i == j ? a[i] * b[i] : (a[i] * b[j]) + (a[j] * b[i]));
            Close(Weighted(sparse, result => result.UV), run.Hessian.Zip(hessian, Product), $"{where}: Hessian of kernel {kernel}");
        }
    }

    private void CheckShape(KernelShape shape)
    {
        Assert.Equal(shape.JacobianRows.Order(), shape.JacobianRows);
        Assert.Equal(shape.Reads.Order(), shape.Reads);
        Assert.Equal(shape.JacobianRows.Length, shape.JacobianRows.Zip(shape.JacobianColumns).Distinct().Count());
        Assert.Equal(
            shape.HessianRows.Length,
            shape.HessianRows.Zip(shape.HessianColumns).Where(entry => entry.First >= entry.Second).Distinct().Count()
        );
        Assert.Subset(
            shape.Reads.Where(IsVariable).ToHashSet(),
            shape.JacobianColumns.Concat(shape.HessianRows).Concat(shape.HessianColumns).ToHashSet()
        );
    }

    private static bool IsMember(QuantityInfo row) => !row.Name.EndsWith('\'');

    // A derivative by a constant need not exist: that of Pow(-1, n) by n does not.
    private static double Product(double derivative, double direction) => direction == 0 ? 0 : derivative * direction;

    private static void Close(double expected, IEnumerable<double> terms, string what, double tolerance = Tolerance)
    {
        double actual = Enumerable.Sum(terms), scale = 1 + Enumerable.Sum(terms, Math.Abs);
        if (!(Math.Abs(actual - expected) <= tolerance * scale))
            Assert.Fail($"{what} is {actual:R}, not {expected:R}.");
    }

    private Hyper[] Differentiate(QuantityInfo[] rows, double[] point, double[] u, double[] v)
    {
        Set(twin, slot => new Hyper(point[slot], u[slot], v[slot], 0));
        return [.. rows.Select(row => IsMember(row) ? (Hyper)Paths.Get(twin, row.Name) : default)];
    }

    private void Set(object instance, Func<int, object> value)
    {
        foreach (string clock in clocks)
            Paths.Set(instance, clock, value(0));
        foreach (int slot in Enumerable.Range(1, start.Length - 1).Where(IsSettable))
            Paths.Set(instance, descriptor.Quantities[slot].Name, value(slot));
    }

    private bool IsSettable(int slot) => slot == 0 ? clocks.Length > 0 : descriptor.Quantities[slot].Kind != QuantityKind.Constant;

    private bool IsVariable(int slot) =>
        IsSettable(slot) && (descriptor.Quantities[slot].Kind <= QuantityKind.Control || descriptor.Quantities[slot].Free);

    // A variable that starts at zero takes either sign; any other stays within half of its value.
    private double[] NewPoint() =>
        [
            .. start.Select(
                (value, slot) =>
                    !IsSettable(slot) ? value
                    : value == 0 ? 2 * Next()
                    : value * (1 + (Next() / 2))
            ),
        ];

    private double[] NewDirection(Func<int, bool> moves) => [.. start.Select((_, slot) => moves(slot) ? Next() : 0)];

    private double Next() => (2 * random.NextDouble()) - 1;
}
