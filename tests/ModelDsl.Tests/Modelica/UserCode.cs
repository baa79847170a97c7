using ModelDsl.Generator.Tests.Harness;

namespace ModelDsl.Tests.Modelica;

/// <summary>Compiles an imported class whose source may not be kept in the repository, with some statements that use it.</summary>
internal static class UserCode
{
    /// <param name="statements">They return a <c>double[]</c>, and may read <c>data</c>.</param>
    public static double[] Run(string imported, string statements, params double[][] data)
    {
        string user = $"public static class User {{ public static double[] Run(double[][] data) {{ {statements} }} }}";
        var generated = Compiler.Generate(imported, user);
        Assert.DoesNotContain(generated.Diagnostics, diagnostic => !diagnostic.IsSuppressed);
        return (double[])generated.Load().GetType("User")!.GetMethod("Run")!.Invoke(null, [data])!;
    }
}
