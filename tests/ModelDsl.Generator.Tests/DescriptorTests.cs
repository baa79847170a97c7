using System.Reflection;
using ModelDsl.CompilerServices;
using ModelDsl.Generator.Tests.Harness;

namespace ModelDsl.Generator.Tests;

public sealed class DescriptorTests
{
    private static readonly Lazy<Assembly> Compiled = new(() =>
        Compiler
            .Generate([
                .. new[] { "BatchReactor", "Parts", "Implicit", "Constants", "Functions", "NoEquations" }.Select(FeatureTests.Source),
                """
                class Priced { readonly double Cost = 2; protected double Price => Cost; }
                [Model] partial class Shop : Priced { [Output] public double Cost => 3 * Price; }
                class WideTray : Tray;
                [Model] partial class Open { [Algebraic] public double Inlet; }
                [Model] partial class Closed { [Part] Open unit = new(); [Residual] double Link => unit.Inlet - 1; }

                static class Uses
                {
                    public static object Handles() => new[]
                    {
                        Column.Vars.Trays[1].Outlet.opening, Column.Vars.Trays[1].Outflow, Column.Vars.Trays[1].Time, Column.Vars.Filling[1]
                    }.Select(handle => handle.Name);
                    public static object NullArray() => new Implicit { X = null! };
                    public static object ShortArray() => new Implicit { Speed = [1] };
                    public static object NullParts() => new Column { Trays = null! };
                    public static object FewParts() => new Column { Trays = [new()] };
                    public static object NullPart() => new Column { Trays = [new(), null!] };
                    public static object DerivedPart() => new Column { Trays = [new WideTray(), new()] };
                    public static object NullTable() => new Functions { Capacity = null! };
                    public static object OnlyAPart() => new Open();
                    public static object OtherConstants() => new Constants(8) { Power = 4 };
                }
                """,
            ])
            .Load()
    );

    [Fact]
    public void QuantitiesAreOrderedByKindAndNamedAsTheUserWrites()
    {
        Assert.Equal(
            "Time Time, State X[0], State X[1], State Y, Algebraic Z, ImplicitDerivative Speed[0], ImplicitDerivative Speed[1], "
                + "Derivative X[0]', Derivative X[1]', Derivative DY, Residual Motion[0], Residual Motion[1], Residual Link",
            string.Join(", ", New("Implicit").Descriptor.Quantities.Select(quantity => $"{quantity.Kind} {quantity.Name}"))
        );
        Assert.Equal(["Trays[1].Outlet.opening", "Trays[1].Outflow", "Trays[0].Time", "Filling[1]"], (IEnumerable<string>)Use("Handles"));
    }

    [Fact]
    public void AConstantNeverTakesTheNameOfAnExpression() =>
        Assert.Equal(["Time", "Priced.Cost", "Cost"], New("Shop").Descriptor.Quantities.Select(quantity => quantity.Name));

    [Fact]
    public void AttributesReachTheDescriptor()
    {
        var quantities = New("NoEquations").Descriptor.Quantities;
        Assert.Equal(
            new("X", QuantityKind.Parameter)
            {
                Free = true,
                Min = -1,
                Max = 1,
                Nominal = 0.1,
            },
            quantities[1]
        );
        Assert.Equal(new("Same", QuantityKind.Output) { Unit = "\"m\"", Kernel = 1 }, quantities[2]);
    }

    [Fact]
    public void TheRowOfAnImplicitDerivativeIsThatUnknown()
    {
        var model = New("Implicit");
        var run = KernelRun.Of(model, 0, [new([0, 1, 2, 3, 4, 5, 6], new double[6], new double[7])]).Single();
        var shape = model.Descriptor.Kernels[0];
        Assert.Equal([5, 6], run.Values[..2]);
        Assert.Equal(
            [(0, 5, 1.0), (1, 6, 1.0)],
            shape.JacobianRows.Zip(shape.JacobianColumns, run.Jacobian).Where(entry => entry.First < 2)
        );
    }

    [Fact]
    public void ConstantsAreReadFromEachInstance()
    {
        var model = (IModel)Use("OtherConstants");
        double[] inputs = model.Descriptor.Inputs(model);
        Assert.Equal((8, 4), (inputs[model.Descriptor.IndexOf("scale")], inputs[model.Descriptor.IndexOf("Power")]));
        Assert.Equal(
            (double)Paths.Get(model, "Result"),
            KernelRun.Of(New("Constants"), 1, [new(inputs, [1], new double[inputs.Length])]).Single().Values[0]
        );
    }

    [Fact]
    public void NonNumericMembersAreListedByName()
    {
        IModel one = New("Functions"),
            other = New("Functions");
        Assert.Equal(["Capacity", "efficiency", "Cube", "Mixed"], one.Descriptor.NonNumericMembers(one).Select(member => member.Name));
        Assert.Equal(one.Descriptor.NonNumericMembers(one), one.Descriptor.NonNumericMembers(other));
    }

    [Fact]
    public void APowerOfAControlIsHoistedWithItsDerivatives()
    {
        var shape = New("BatchReactor").Descriptor.Kernels[0];
        Assert.Equal((2, 4), (shape.ValueOperations, shape.JacobianOperations));
        Assert.InRange(shape.HessianOperations, 1, 5);
    }

    [Theory]
    [InlineData("NullArray", "X is null.")]
    [InlineData("ShortArray", "Speed has 1 elements, but the model was compiled for 2.")]
    [InlineData("NullParts", "Trays is null.")]
    [InlineData("FewParts", "Trays has 1 elements, but the model was compiled for 2.")]
    [InlineData("NullPart", "Trays[1] is null.")]
    [InlineData("DerivedPart", "Trays[0] is a WideTray, but the model was compiled for a Tray there.")]
    [InlineData("NullTable", "Capacity is null.")]
    [InlineData("OnlyAPart", "Open is complete only as a part")]
    public void ABadInstanceIsRefusedInTheUsersNames(string instance, string message)
    {
        var model = (IModel)Use(instance);
        Assert.StartsWith(message, Assert.Throws<ProblemException>(() => model.Descriptor.Inputs(model)).Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("abstract class Law { public virtual double Of(double x) => x; }", "override")]
    [InlineData("interface Law { double Of(double x) => x; }", "")]
    public void AnOverrideBehindAnAbstractTypeIsNotIgnored(string law, string modifier)
    {
        var assembly = Compiler
            .Generate(
                law,
                $"class Plain : Law; class Square : Law {{ public {modifier} double Of(double x) => x * x; }}",
                "[Model] partial class M(Law law) { [Parameter] double K = 3; [Output] double Y => law.Of(K); }"
            )
            .Load();
        IModel With(string name) => (IModel)Activator.CreateInstance(assembly.GetType("M")!, assembly.CreateInstance(name))!;
        Assert.Equal([0, 3], With("Plain").Descriptor.Inputs(With("Plain")));
        var error = Assert.Throws<ProblemException>(() => With("Square").Descriptor.Inputs(With("Square")));
        Assert.StartsWith("law is a Square, but the model was compiled for a Law", error.Message, StringComparison.Ordinal);
    }

    private static IModel New(string name) => (IModel)Compiled.Value.CreateInstance(name)!;

    private static object Use(string method) => Compiled.Value.GetType("Uses")!.GetMethod(method)!.Invoke(null, null)!;
}
