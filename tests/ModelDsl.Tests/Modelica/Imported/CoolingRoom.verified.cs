// Imported from Plants.mo by `modeldsl import`. This file is yours to edit.

using System;
using ModelDsl;

#pragma warning disable CS1591, CS8981, CA1051, CA1707, CA1708, CA1822, IDE1006 // The names are those of the source.
#pragma warning disable MDSL103 // So are the jumps. A simulation locates them, but a solver does not see them coming.

/// <summary>Two masses in contact, behind a wall of two layers</summary>
[Model]
public partial class CoolingRoom
{
    public const bool hasWindow = false;
    public const int wall_wall_n = 2;

    [Parameter(Min = 0, Nominal = 300, Unit = "K")] public double ambient = 280;
    /// <summary>Temperature at the start</summary>
    [Parameter(Min = 0, Nominal = 300, Unit = "K")] public double T0 = 300;
    [Parameter(Unit = "J/(kg.K)")] public double first_material_cp = 2;
    [Parameter(Min = 0, Unit = "kg/m3")] public double first_material_rho = 3;
    [Parameter(Unit = "m3")] public double first_V = 1;
    [Parameter(Unit = "J/(kg.K)")] public double second_material_cp = 4;
    [Parameter(Min = 0, Unit = "kg/m3")] public double second_material_rho = 1;
    [Parameter(Unit = "m3")] public double second_V = 0.5;
    [Parameter(Unit = "W/K")] public double wall_wall_layer_1_G = 2;
    [Parameter(Unit = "W/K")] public double wall_wall_layer_2_G = 4;

    /// <summary>Temperature of the mass</summary>
    [State(Min = 0, Nominal = 300, Unit = "K")] public double first_T = 300;

    [Time(Unit = "s")] public double time;

    [Derivative(nameof(first_T))] public double der_first_T =>
        -air_port_Q / (first_material_cp * first_material_rho * first_V + second_material_cp * second_material_rho * second_V);

    [Output(Unit = "W")] public double first_port_Q => first_material_cp * first_material_rho * first_V * der_first_T;
    [Output(Unit = "W")] public double second_port_Q => second_material_cp * second_material_rho * second_V * der_first_T;
    [Output(Unit = "K")] public double wall_wall_layer_2_a_T =>
        (wall_wall_layer_2_G * ambient + wall_wall_layer_1_G * first_T) / (wall_wall_layer_2_G + wall_wall_layer_1_G);
    [Output(Unit = "W")] public double air_port_Q => wall_wall_layer_2_G * (wall_wall_layer_2_a_T - ambient);

    /// <summary>A problem with the starts and the limits that the source states.</summary>
    public Problem<CoolingRoom> ToProblem() =>
        Problem.For(this)
            .StartAt(Vars.first_T, Vars.T0)
            .SubjectTo(Vars.wall_wall_layer_2_a_T.Always >= 0);

    // Variables that equal others

    [Output(Unit = "K")] public double first_port_T => first_T;
    [Output(Unit = "K")] public double second_port_T => first_T;
    /// <summary>Temperature of the mass</summary>
    [Output(Unit = "K")] public double second_T => first_T;
    [Output(Unit = "K")] public double wall_a_T => first_T;
    [Output(Unit = "W")] public double wall_a_Q => air_port_Q;
    [Output(Unit = "K")] public double wall_b_T => ambient;
    [Output(Unit = "W")] public double wall_b_Q => -air_port_Q;
    [Output(Unit = "K")] public double wall_wall_inside_T => first_T;
    [Output(Unit = "W")] public double wall_wall_inside_Q => air_port_Q;
    [Output(Unit = "K")] public double wall_wall_outside_T => ambient;
    [Output(Unit = "W")] public double wall_wall_outside_Q => -air_port_Q;
    [Output(Unit = "K")] public double wall_wall_layer_1_a_T => first_T;
    [Output(Unit = "W")] public double wall_wall_layer_1_a_Q => air_port_Q;
    [Output(Unit = "K")] public double wall_wall_layer_1_b_T => wall_wall_layer_2_a_T;
    [Output(Unit = "W")] public double wall_wall_layer_1_b_Q => -air_port_Q;
    [Output(Unit = "W")] public double wall_wall_layer_2_a_Q => air_port_Q;
    [Output(Unit = "K")] public double wall_wall_layer_2_b_T => ambient;
    [Output(Unit = "W")] public double wall_wall_layer_2_b_Q => -air_port_Q;
    [Output(Unit = "K")] public double air_port_T => ambient;
}
