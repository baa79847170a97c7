namespace ModelDsl.Generator.Tests;

/// <summary>The sources are marked as in <see cref="DiagnosticTests"/>.</summary>
public sealed class UnitTests
{
    private const string Variables = """
        const double Volume = 1;
        [Time(Unit = "min")] double Time;
        [Parameter(Unit = "K")] double Heat;
        [Parameter(Unit = "°C")] double Room;
        [Parameter(Unit = "kg")] double Mass;
        [Parameter(Unit = "m")] double Length;
        [Parameter(Unit = "1/s")] double Rate;
        [Parameter(Unit = "deg")] double Angle;
        [Parameter] double Plain;
        """;

    [Theory]
    [InlineData("[Output] double Y => 2 * («105:Heat + Mass»);", "'Heat + Mass' joins K and kg")]
    [InlineData("[Output] double Y => «105:Math.Exp(-Length)»;", "needs a pure number, but gets m")]
    [InlineData("[Output] double Y => «105:Math.Exp(Rate * Time)»;", "but gets min/s")]
    [InlineData("[Output] double Y => «105:Math.Sin(Angle)» + Plain;", "but gets deg")]
    [InlineData("[Output] double Y => «105:Math.Max(Length * Length, Length)»;", "joins m^2 and m")]
    [InlineData("[Output] double Y => «105:Mass > Length» ? 1 : 0;", "joins m and kg")]
    [InlineData("[Output] double «105:Y» => Plain > 0 ? Mass : Length;", "joins kg and m")]
    [InlineData("[Output(Unit = \"m\")] double «105:Y» => Math.Sqrt(Length);", "comes out in m^0.5, but is declared in m")]
    [InlineData("[Output(Unit = \"W\")] double P => 4.2 * Heat; [Output] double Y => «105:P - Mass»;", "joins W and kg")]
    [InlineData("[State(Unit = \"kg\")] double X; [Derivative(nameof(X))] double «105:D» => -Rate * X;", "in kg/s, but is the derivative")]
    [InlineData("[State(Unit = \"m\")] double X; [Derivative(nameof(X))] double V; [Residual] double R => «105:V - X»;", "m/min and m")]
    [InlineData("[Parameter(Unit = \"m/(s\")] double «106:K»;", "\"m/(s\", is not checked")]
    public void AClashIsReportedWhereItIs(string members, string message) =>
        Assert.Contains(message, Assert.Single(Expect(members)), StringComparison.Ordinal);

    [Theory]
    [InlineData("[Output(Unit = \"K\")] double Y => Heat - Room + 273.15;")]
    [InlineData("[Output(Unit = \"kg/m3\")] double Y => Mass / Volume;")]
    [InlineData("[Output(Unit = \"bar\")] double Y => Math.Exp(70 - 7000 / Heat - 7 * Math.Log(Heat));")]
    [InlineData("[Output(Unit = \"1\")] double Y => Math.Exp(-5000 / Heat) * Math.Log(Mass) * Math.Exp(-60 * Rate * Time);")]
    [InlineData("[Output(Unit = \"m\")] double Y => 0.67 * Math.Sqrt(Mass) + Math.Pow(Length, Plain) + Plain;")]
    [InlineData("[State(Unit = \"kg\")] double X; [Derivative(nameof(X))] double D => (Mass - X) / Time;")]
    public void WhatMayBeRightIsNotReported(string members) => Assert.Empty(Expect(members));

    [Theory]
    [InlineData("kJ/(kg K)", "J/g/K", true)]
    [InlineData("J/kg K", "m² s⁻² K-1", true)]
    [InlineData("mol*m^-3", "mM", true)]
    [InlineData("kWh/h", "kN·m/s", true)]
    [InlineData("$/year", "$/yr", true)]
    [InlineData("-", "rad", true)]
    [InlineData("C", "kg", true)]
    [InlineData("kPa", "Pa", false)]
    [InlineData("min", "mm", false)]
    [InlineData("%", "1", false)]
    [InlineData("$", "€", false)]
    public void SpellingsAgreeByWhatTheyMean(string first, string second, bool agree) =>
        Expect($"[Parameter(Unit = \"{first}\")] double A; [Output(Unit = \"{second}\")] double {(agree ? "Y" : "«105:Y»")} => A;");

    [Fact]
    public void AModelThatDoesNotAskIsNotChecked() =>
        Assert.Empty(DiagnosticTests.Expect($"[Model] partial class M {{ {Variables} [Output] double Y => Heat + Mass; }}"));

    private static string[] Expect(string members) =>
        DiagnosticTests.Expect($"[Model(CheckUnits = true)] partial class M {{ {Variables} {members} }}");
}
